from object_library import Parameter

ZERO = Parameter(name="ZERO", nature="internal", type="real", value="0.0", texname="0")
aS = Parameter(name="aS", nature="external", type="real", value=0.118, texname="aS", lhablock="SMINPUTS", lhacode=[3])
vd = Parameter(name="vd", nature="external", type="real", value=100.0, texname="vd", lhablock="FRBLOCK", lhacode=[1])
Ms = Parameter(name="Ms", nature="external", type="real", value=100.0, texname="Ms", lhablock="MASS", lhacode=[9000001])
Ws = Parameter(name="Ws", nature="external", type="real", value=1.0, texname="Ws", lhablock="DECAY", lhacode=[9000001])
Ma = Parameter(name="Ma", nature="external", type="real", value=60.0, texname="Ma", lhablock="MASS", lhacode=[9000002])
Wa = Parameter(name="Wa", nature="external", type="real", value=0.5, texname="Wa", lhablock="DECAY", lhacode=[9000002])
Mf = Parameter(name="Mf", nature="external", type="real", value=10.0, texname="Mf", lhablock="MASS", lhacode=[9000003])
Wd = Parameter(name="Wd", nature="external", type="real", value=0.5, texname="Wd", lhablock="DECAY", lhacode=[9000004])
G = Parameter(name="G", nature="internal", type="real", value="2*cmath.sqrt(aS)*cmath.sqrt(cmath.pi)", texname="G")
Md = Parameter(name="Md", nature="internal", type="real", value="0.5*vd", texname="Md")
