sonodrop_test(storage SOURCES storage_test.cpp LIBRARIES sonodrop::storage RANKS 1 2 3 4)
sonodrop_test(communicator SOURCES communicator_test.cpp RANKS 1 2 3 4)
