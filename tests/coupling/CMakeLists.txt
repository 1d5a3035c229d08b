sonodrop_test(coupling SOURCES coupling_test.cpp LIBRARIES sonodrop::coupling RANKS 1 2 3 4)
