sonodrop_test(stepping SOURCES stepping_test.cpp LIBRARIES sonodrop::stepping Eigen3::Eigen
              RANKS 1 2 3 4)
target_include_directories(test_stepping PRIVATE ${PROJECT_SOURCE_DIR}/src)
