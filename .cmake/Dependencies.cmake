# Finds every third-party library and gives each an imported target.

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(fmt 9 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "sonodrop needs Eigen 3.4 or later, but found ${Eigen3_VERSION}.")
endif()
find_package(Boost 1.74 REQUIRED CONFIG)

if(NOT SONODROP_WITH_SIMULATION)
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/SimulationLibraries.cmake)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

if(SONODROP_WHEEL)
  set(SONODROP_PYTHON "${Python_EXECUTABLE}")
endif()
# Debian's modules belong to Debian's interpreter, which may not be the first one on PATH.
find_program(SONODROP_PYTHON python3 HINTS /usr/bin
             DOC "The Python for which the package is built, and which runs the tests")
