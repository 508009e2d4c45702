from object_library import Lorentz

FFS = Lorentz(name="FFS", spins=[2, 2, 1], structure="Identity(2,1)")
