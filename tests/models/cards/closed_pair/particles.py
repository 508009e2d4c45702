import parameters as Param
from object_library import Particle

p0 = Particle(
    pdg_code=9000001,
    name="s",
    antiname="s",
    spin=1,
    color=1,
    mass=Param.Ms,
    width=Param.Ws,
    texname="x",
    antitexname="x",
    charge=0,
)
p1 = Particle(
    pdg_code=9000002,
    name="a",
    antiname="a",
    spin=1,
    color=1,
    mass=Param.Ma,
    width=Param.Wa,
    texname="x",
    antitexname="x",
    charge=0,
)
p2 = Particle(
    pdg_code=9000003,
    name="f",
    antiname="f~",
    spin=2,
    color=1,
    mass=Param.Mf,
    width=Param.ZERO,
    texname="x",
    antitexname="x",
    charge=0,
)
a2 = p2.anti()
p3 = Particle(
    pdg_code=11,
    name="e-",
    antiname="e+",
    spin=2,
    color=1,
    mass=Param.ZERO,
    width=Param.ZERO,
    texname="x",
    antitexname="x",
    charge=0,
)
a3 = p3.anti()
p4 = Particle(
    pdg_code=13,
    name="mu-",
    antiname="mu+",
    spin=2,
    color=1,
    mass=Param.ZERO,
    width=Param.ZERO,
    texname="x",
    antitexname="x",
    charge=0,
)
a4 = p4.anti()
p5 = Particle(
    pdg_code=9000004,
    name="d",
    antiname="d",
    spin=1,
    color=1,
    mass=Param.Md,
    width=Param.Wd,
    texname="x",
    antitexname="x",
    charge=0,
)
