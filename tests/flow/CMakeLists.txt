sonodrop_test(flow
  SOURCES
    grid_test.cpp
    solver_test.cpp
    time_stepping_test.cpp
  LIBRARIES sonodrop::flow PkgConfig::PETSC
  RANKS 1 2 3 4 8)
