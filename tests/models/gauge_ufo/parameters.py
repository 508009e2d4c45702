"""A small UFO model for the tests, with the quirks of real ones."""

from object_library import Parameter

ZERO = Parameter(name="ZERO", nature="internal", type="real", value="0.0", texname="0")
MS = Parameter(name="MS", nature="external", type="real", value=500, lhablock="MASS", lhacode=[35])
MN1 = Parameter(name="MN1", nature="external", type="real", value=100.0, lhablock="MASS", lhacode=[1000022])
MN2 = Parameter(name="MN2", nature="external", type="real", value=-300.0, lhablock="MASS", lhacode=[1000023])
WS = Parameter(name="WS", nature="external", type="real", value=1.0, lhablock="DECAY", lhacode=[35])
y = Parameter(name="y", nature="external", type="real", value=2 / 3, lhablock="Couplings", lhacode=[1])
k = Parameter(name="k", nature="external", type="real", value=1e-3, lhablock="Couplings", lhacode=[2])
yc = Parameter(name="yc", nature="internal", type="complex", value="y*cmath.exp(complex(0,1)*phase)")
phase = Parameter(name="phase", nature="internal", type="real", value="twice(cmath.pi)/7.")
