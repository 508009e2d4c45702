from object_library import Lorentz

FFS1 = Lorentz(name="FFS1", spins=[2, 2, 1], structure="ProjM(2,1)")
FFS2 = Lorentz(name="FFS2", spins=[2, 2, 1], structure="ProjP(2,1)")
FFS3 = Lorentz(name="FFS3", spins=[2, 2, 1], structure="Shape(P(-1,3)**2)*Identity(2,1)")
VVS1 = Lorentz(name="VVS1", spins=[3, 3, 1], structure="Epsilon(1,2,-1,-2)*P(-1,1)*P(-2,2)")
SSS1 = Lorentz(name="SSS1", spins=[1, 1, 1], structure="P(-1,1)**2/2.")
VVT1 = Lorentz(name="VVT1", spins=[3, 3, 5], structure="Metric(1,1003)*Metric(2,2003)")
