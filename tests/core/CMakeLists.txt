sonodrop_test(storage SOURCES storage_test.cpp LIBRARIES sonodrop::storage RANKS 1 2 3 4)
