sonodrop_test(droplet SOURCES droplet_test.cpp LIBRARIES sonodrop::droplet Eigen3::Eigen)
target_include_directories(test_droplet PRIVATE ${PROJECT_SOURCE_DIR}/src)
