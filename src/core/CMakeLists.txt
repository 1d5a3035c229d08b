sonodrop_layer(core SOURCES communicator.cpp deal.cpp PUBLIC MPI::MPI_CXX fmt::fmt)

configure_file(${PROJECT_SOURCE_DIR}/.cmake/version.hpp.in
               ${PROJECT_BINARY_DIR}/include/sonodrop/core/version.hpp)
target_include_directories(sonodrop_core PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)

if(NOT SONODROP_WITH_SIMULATION)
  return()
endif()

# A library of its own, so that users of the acoustics alone need no HDF5.
sonodrop_layer(storage SOURCES file.cpp hdf5.cpp seal.cpp
               PUBLIC sonodrop::core PRIVATE HDF5::HDF5 ZLIB::ZLIB)
target_include_directories(sonodrop_storage PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>)
