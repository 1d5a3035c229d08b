sonodrop_test(theory SOURCES advice_test.cpp drive_doubts_test.cpp traps_test.cpp
              LIBRARIES sonodrop::theory)
target_include_directories(test_theory PRIVATE ${PROJECT_SOURCE_DIR}/src)
