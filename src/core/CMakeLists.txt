sonodrop_layer(core SOURCES communicator.cpp PUBLIC MPI::MPI_CXX fmt::fmt)

configure_file(${PROJECT_SOURCE_DIR}/.cmake/version.hpp.in
               ${PROJECT_BINARY_DIR}/include/sonodrop/core/version.hpp)
target_include_directories(sonodrop_core PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
