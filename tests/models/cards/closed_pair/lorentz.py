from object_library import Lorentz

SSS1 = Lorentz(name="SSS1", spins=[1, 1, 1], structure="1")
FFS2 = Lorentz(name="FFS2", spins=[2, 2, 1], structure="Identity(2,1)")
FFS3 = Lorentz(name="FFS3", spins=[2, 2, 1], structure="Identity(2,1)")
FFS4 = Lorentz(name="FFS4", spins=[2, 2, 1], structure="Identity(2,1)")
