from object_library import Coupling

GC_1 = Coupling(name="GC_1", value="complex(0,1)*y", order={"NP": 1})
GC_2 = Coupling(name="GC_2", value="1j*k", order={"NP": 1})
GC_3 = Coupling(name="GC_3", value="complex(0,1)*yc", order={"NP": 1})
GC_4 = Coupling(name="GC_4", value="complex(0,1)*complexconjugate(yc)", order={"NP": 1})
