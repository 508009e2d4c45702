import couplings as C
import lorentz as L
import particles as P
from object_library import Vertex

V_1 = Vertex("V_1", [P.n1, P.n2, P.S], ["1"], [L.FFS1, L.FFS2], {(0, 0): C.GC_1, (0, 1): C.GC_1})
V_2 = Vertex("V_2", [P.a, P.a, P.S], ["1"], [L.VVS1], {(0, 0): C.GC_2})
V_3 = Vertex("V_3", [P.e__plus__, P.e__plus__, P.H__minus____minus__], ["1"], [L.FFS1], {(0, 0): C.GC_3})
V_4 = Vertex("V_4", [P.e__minus__, P.e__minus__, P.H__plus____plus__], ["1"], [L.FFS2], {(0, 0): C.GC_4})
V_5 = Vertex("V_5", [P.G0, P.G0, P.S], ["1"], [L.SSS1], {(0, 0): C.GC_1})
V_6 = Vertex("V_6", [P.a, P.a, P.Y], ["1"], [L.VVT1], {(0, 0): C.GC_2})
V_7 = Vertex("V_7", [P.n1, P.n1, P.S], ["1"], [L.FFS3], {(0, 0): C.GC_1})
V_8 = Vertex("V_8", [P.n1, P.n2, P.X], ["1"], [L.FFS1], {(0, 0): C.GC_1})
V_9 = Vertex("V_9", [P.a, P.a, P.X], ["1"], [L.VVS1], {(0, 0): C.GC_2})
