sonodrop_test(spheroid SOURCES spheroid_test.cpp LIBRARIES sonodrop::acoustics)
