sonodrop_test(surface SOURCES surface_test.cpp LIBRARIES sonodrop::surface)
