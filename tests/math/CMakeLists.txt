sonodrop_test(spheroidal SOURCES spheroidal_test.cpp LIBRARIES sonodrop::math)
sonodrop_test(harmonics SOURCES harmonics_test.cpp LIBRARIES sonodrop::math)
sonodrop_test(waves SOURCES angular_grid_test.cpp bessel_test.cpp LIBRARIES sonodrop::math)
