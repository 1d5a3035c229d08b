sonodrop_test(spheroidal SOURCES spheroidal_test.cpp LIBRARIES sonodrop::math)
