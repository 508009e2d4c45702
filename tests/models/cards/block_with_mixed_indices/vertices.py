import couplings as C
import lorentz as L
import particles as P
from object_library import Vertex

V_1 = Vertex(name="V_1", particles=[P.fbar, P.f, P.S], color=["1"], lorentz=[L.FFS], couplings={(0, 0): C.GC_1})
