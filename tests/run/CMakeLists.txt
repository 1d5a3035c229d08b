sonodrop_test(run_parts SOURCES run_parts_test.cpp stop_test.cpp ${PROJECT_SOURCE_DIR}/apps/pace.cpp
              LIBRARIES sonodrop::io sonodrop::storage RANKS 1 3)
target_include_directories(test_run_parts PRIVATE ${PROJECT_SOURCE_DIR}/apps)
