sonodrop_test(dynamics SOURCES dynamics_test.cpp LIBRARIES sonodrop::simulation)
sonodrop_test(groups SOURCES groups_test.cpp LIBRARIES sonodrop::simulation)
sonodrop_test(levitation SOURCES levitation_test.cpp LIBRARIES sonodrop::simulation)
sonodrop_test(ranks SOURCES ranks_test.cpp LIBRARIES sonodrop::simulation RANKS 1 2 3 4 8)
