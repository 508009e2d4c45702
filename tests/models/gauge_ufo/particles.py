import parameters as Param
from object_library import Particle

try:
    import propagators as Prop
except ImportError:
    pass

S = Particle(35, "S", "S", 1, 1, Param.MS, Param.WS, "S", "S", 0)
n1 = Particle(1000022, "~n1", "~n1", 2, 1, Param.MN1, "ZERO", "n", "n", 0)
n2 = Particle(1000023, "~n2", "~n2", 2, 1, Param.MN2, "ZERO", "n", "n", 0)
a = Particle(22, "a", "a", 3, 1, Param.ZERO, Param.ZERO, "a", "a", 0)
H__plus____plus__ = Particle(61, "H++", "H--", 1, 1, Param.MS, Param.ZERO, "H", "H", 2)
H__minus____minus__ = H__plus____plus__.anti()
e__minus__ = Particle(11, "e-", "e+", 2, 1, Param.ZERO, Param.ZERO, "e", "e", -1)
e__plus__ = e__minus__.anti()
G0 = Particle(250, "G0", "G0", 1, 1, Param.ZERO, Param.ZERO, "G", "G", 0, GoldstoneBoson=True)
gh = Particle(82, "gh", "gh~", -1, 1, Param.ZERO, Param.ZERO, "g", "g", 0)
Y = Particle(39, "Y", "Y", 7, 1, Param.MS, Param.ZERO, "Y", "Y", 0)
X = Particle(40, "X", "X", 1, 1, Param.MS, Param.WS, "X", "X", 0, propagator=Prop.Odd)
