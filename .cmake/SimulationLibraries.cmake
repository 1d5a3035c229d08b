# The libraries that the simulation links. The installed package reads this file too.

find_package(PkgConfig REQUIRED)

set(PETSC_DIR "$ENV{PETSC_DIR}" CACHE PATH "PETSc's root; empty to ask pkg-config")
set(PETSC_ARCH "$ENV{PETSC_ARCH}" CACHE STRING "The configuration in PETSC_DIR, if it has several")

function(sonodrop_find_petsc)
  # pkg-config's answers are cached, and would outlive a change of PETSc.
  if(NOT "${PETSC_DIR}/${PETSC_ARCH}" STREQUAL "${SONODROP_LAST_PETSC}")
    get_cmake_property(stale CACHE_VARIABLES)
    list(FILTER stale INCLUDE REGEX "^(PETSC_FOUND|pkgcfg_lib_PETSC_.*)$")
    foreach(name ${stale})
      unset(${name} CACHE)
    endforeach()
    set(SONODROP_LAST_PETSC "${PETSC_DIR}/${PETSC_ARCH}" CACHE INTERNAL "")
  endif()

  set(modules PETSc>=3.18 petsc>=3.18)
  set(search_path "$ENV{PKG_CONFIG_PATH}")
  if(PETSC_DIR)
    find_path(petsc_folder NAMES PETSc.pc petsc.pc NO_CACHE NO_DEFAULT_PATH
              PATHS "${PETSC_DIR}/${PETSC_ARCH}/lib/pkgconfig" "${PETSC_DIR}/lib/pkgconfig")
    if(NOT petsc_folder)
      message(FATAL_ERROR
              "PETSC_DIR is \"${PETSC_DIR}\" and PETSC_ARCH is \"${PETSC_ARCH}\", but there is no "
              "lib/pkgconfig/PETSc.pc there. Correct them, or pass -DPETSC_DIR= to use the "
              "system's PETSc.")
    endif()
    set(ENV{PKG_CONFIG_PATH} "${petsc_folder}:${search_path}")
    # Ask only for the name that this PETSc has, so that no other can answer.
    if(EXISTS "${petsc_folder}/PETSc.pc")
      set(modules PETSc>=3.18)
    else()
      set(modules petsc>=3.18)
    endif()
  endif()
  pkg_search_module(PETSC IMPORTED_TARGET ${modules})
  set(ENV{PKG_CONFIG_PATH} "${search_path}")
  if(NOT PETSC_FOUND)
    message(FATAL_ERROR "PETSc 3.18 or later was not found. Install libpetsc-real-dev, or set "
                        "PETSC_DIR and PETSC_ARCH.")
  endif()
  message(STATUS "Found PETSc ${PETSC_VERSION}: ${PETSC_INCLUDE_DIRS}")
endfunction()
sonodrop_find_petsc()

# FindHDF5 trusts h5pcc only if it compiles a file in the build folder, which it cannot do when that
# path has a space. Its fallback then misses Debian's folders, unless it is told of them.
function(sonodrop_find_hdf5)
  find_program(hdf5_wrapper h5pcc NO_CACHE)
  if(hdf5_wrapper)
    execute_process(COMMAND "${hdf5_wrapper}" -show OUTPUT_VARIABLE flags ERROR_QUIET)
    if(flags MATCHES " -I([^ \n]+)")
      list(APPEND CMAKE_INCLUDE_PATH "${CMAKE_MATCH_1}")
    endif()
    if(flags MATCHES " -L([^ \n]+)")
      list(APPEND CMAKE_LIBRARY_PATH "${CMAKE_MATCH_1}")
    endif()
  endif()
  set(HDF5_PREFER_PARALLEL ON)
  find_package(HDF5 REQUIRED COMPONENTS C)
  if(NOT HDF5_IS_PARALLEL)
    message(FATAL_ERROR
            "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial, but all of sonodrop's ranks write to one "
            "file, which needs a parallel HDF5 built with the same MPI. Install "
            "libhdf5-openmpi-dev, load a parallel HDF5 module, or set HDF5_ROOT; then configure in "
            "an empty folder.")
  endif()
  set(SONODROP_HDF5_INCLUDE_DIRS "${HDF5_INCLUDE_DIRS}" PARENT_SCOPE)
  # H5Pset_file_locking came to each series separately.
  if(HDF5_VERSION AND (HDF5_VERSION VERSION_LESS 1.10.7 OR HDF5_VERSION MATCHES "^1\\.12\\.0"))
    message(FATAL_ERROR
            "sonodrop needs HDF5 1.10.7 or later, and 1.12.1 or later in that series, but the one "
            "in ${HDF5_INCLUDE_DIRS} is ${HDF5_VERSION}. Load a newer module or set HDF5_ROOT; "
            "then configure in an empty folder.")
  endif()
endfunction()
sonodrop_find_hdf5()

find_package(Iconv REQUIRED)
find_package(ZLIB REQUIRED)
find_package(EXPAT REQUIRED)
find_package(tomlplusplus 3 REQUIRED)

find_path(UDUNITS_INCLUDE_DIR udunits2.h PATH_SUFFIXES udunits2 REQUIRED)
find_library(UDUNITS_LIBRARY udunits2 REQUIRED)
if(NOT TARGET UDUNITS::udunits2)
  add_library(UDUNITS::udunits2 INTERFACE IMPORTED)
  target_include_directories(UDUNITS::udunits2 INTERFACE ${UDUNITS_INCLUDE_DIR})
  target_link_libraries(UDUNITS::udunits2 INTERFACE ${UDUNITS_LIBRARY})
endif()

# From here on SONODROP_WITH_FFTW is ON or OFF, while the cache may still say AUTO.
if(SONODROP_WITH_FFTW)
  find_path(FFTW_INCLUDE_DIR fftw3.h HINTS ${FFTW_ROOT} ENV FFTW_ROOT PATH_SUFFIXES include)
  find_library(FFTW_LIBRARY fftw3 HINTS ${FFTW_ROOT} ENV FFTW_ROOT PATH_SUFFIXES lib lib64)
  if(FFTW_INCLUDE_DIR AND FFTW_LIBRARY)
    set(SONODROP_WITH_FFTW ON)
  elseif(SONODROP_WITH_FFTW STREQUAL "AUTO")
    message(WARNING "FFTW was not found, so only the slower multigrid solver is built. "
                    "Install libfftw3-dev or set FFTW_ROOT, or pass -DSONODROP_WITH_FFTW=OFF.")
    set(SONODROP_WITH_FFTW OFF)
  else()
    message(FATAL_ERROR "FFTW was not found. Install libfftw3-dev or set FFTW_ROOT, "
                        "or pass -DSONODROP_WITH_FFTW=OFF.")
  endif()
endif()
if(SONODROP_WITH_FFTW AND NOT TARGET FFTW::fftw3)
  add_library(FFTW::fftw3 INTERFACE IMPORTED)
  target_include_directories(FFTW::fftw3 INTERFACE ${FFTW_INCLUDE_DIR})
  target_link_libraries(FFTW::fftw3 INTERFACE ${FFTW_LIBRARY})
endif()
