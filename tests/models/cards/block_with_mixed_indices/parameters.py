from object_library import Parameter

ZERO = Parameter(name="ZERO", nature="internal", type="real", value="0.0", texname="ZERO")
MS = Parameter(name="MS", nature="external", type="real", value=100.0, texname="MS", lhablock="MASS", lhacode=[9000001])
y = Parameter(name="y", nature="external", type="real", value=0.1, texname="y", lhablock="NEW", lhacode=[1])
c11 = Parameter(name="c11", nature="external", type="real", value=0.5, texname="c11", lhablock="NEW", lhacode=[1, 1, 1])
