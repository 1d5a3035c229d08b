sonodrop_test(storage SOURCES storage_test.cpp LIBRARIES sonodrop::storage RANKS 1 2 3 4)
sonodrop_test(communicator SOURCES communicator_test.cpp RANKS 1 2 3 4)
sonodrop_test(deal SOURCES deal_test.cpp RANKS 1 2 3 4)
target_include_directories(test_deal PRIVATE ${PROJECT_SOURCE_DIR}/src)
