from object_library import Coupling

GC_1 = Coupling(name="GC_1", value="100*complex(0,1)", order={"NP": 1})
GC_2 = Coupling(name="GC_2", value="0.458*complex(0,1)", order={"NP": 1})
GC_3 = Coupling(name="GC_3", value="0.003*complex(0,1)", order={"NP": 1})
GC_4 = Coupling(name="GC_4", value="0.1*complex(0,1)", order={"NP": 1})
