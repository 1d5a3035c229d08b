# Finds every third-party library and gives each an imported target.

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(fmt REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(PkgConfig REQUIRED)

pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

find_path(UDUNITS_INCLUDE_DIR udunits2.h PATH_SUFFIXES udunits2 REQUIRED)
find_library(UDUNITS_LIBRARY udunits2 REQUIRED)
add_library(UDUNITS::udunits2 INTERFACE IMPORTED)
target_include_directories(UDUNITS::udunits2 INTERFACE ${UDUNITS_INCLUDE_DIR})
target_link_libraries(UDUNITS::udunits2 INTERFACE ${UDUNITS_LIBRARY})

if(SONODROP_WITH_FFTW)
  find_path(FFTW_INCLUDE_DIR fftw3-mpi.h REQUIRED)
  find_library(FFTW_LIBRARY fftw3 REQUIRED)
  find_library(FFTW_MPI_LIBRARY fftw3_mpi REQUIRED)
  add_library(FFTW::mpi INTERFACE IMPORTED)
  target_include_directories(FFTW::mpi INTERFACE ${FFTW_INCLUDE_DIR})
  target_link_libraries(FFTW::mpi INTERFACE ${FFTW_MPI_LIBRARY} ${FFTW_LIBRARY})
endif()

# Debian's modules belong to Debian's interpreter, which may not be the first one on PATH.
find_program(SONODROP_PYTHON python3 HINTS /usr/bin DOC "Python with matplotlib, h5py and pytest")
