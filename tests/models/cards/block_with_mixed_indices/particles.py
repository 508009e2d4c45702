import parameters as Param
from object_library import Particle

S = Particle(
    pdg_code=9000001,
    name="S",
    antiname="S",
    spin=1,
    color=1,
    mass=Param.MS,
    width=Param.ZERO,
    texname="S",
    antitexname="S",
    charge=0,
)
f = Particle(
    pdg_code=9000002,
    name="f",
    antiname="f~",
    spin=2,
    color=1,
    mass=Param.ZERO,
    width=Param.ZERO,
    texname="f",
    antitexname="f~",
    charge=0,
)
fbar = f.anti()
