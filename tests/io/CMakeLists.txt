sonodrop_test(run_parts SOURCES run_parts_test.cpp LIBRARIES sonodrop::io sonodrop::storage RANKS 1 3)
