import couplings as C
import lorentz as L
import particles as P
from object_library import Vertex

V_0 = Vertex(name="V_0", particles=[P.p0, P.p1, P.p1], color=["1"], lorentz=[L.SSS1], couplings={(0, 0): C.GC_1})
V_1 = Vertex(name="V_1", particles=[P.a3, P.p3, P.p1], color=["1"], lorentz=[L.FFS2], couplings={(0, 0): C.GC_2})
V_2 = Vertex(name="V_2", particles=[P.a4, P.p4, P.p0], color=["1"], lorentz=[L.FFS3], couplings={(0, 0): C.GC_3})
V_3 = Vertex(name="V_3", particles=[P.a2, P.p2, P.p5], color=["1"], lorentz=[L.FFS4], couplings={(0, 0): C.GC_4})
