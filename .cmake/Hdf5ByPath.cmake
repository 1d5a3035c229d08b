# Serial and parallel builds of HDF5 have the same soname, unless a distribution renames them. Once
# a serial h5py has loaded its own, the loader would hand that to a module that asks by soname, and
# the import would fail for want of H5Pset_fapl_mpio. A module that asks by full path gets the right
# one beside it. The linker records a library's soname, so an empty library lends the path as its own.
function(sonodrop_load_hdf5_by_path target)
  # Not HDF5_LIBRARIES, which may name targets.
  list(TRANSFORM SONODROP_HDF5_INCLUDE_DIRS APPEND /.. OUTPUT_VARIABLE prefixes)
  find_library(library hdf5 PATHS ${prefixes} PATH_SUFFIXES lib lib64 NO_DEFAULT_PATH NO_CACHE)
  if(NOT library)
    return()
  endif()
  file(REAL_PATH "${library}" library)
  if(NOT library MATCHES "^.*/libhdf5\\.so\\.[0-9]+")
    return()
  endif()
  set(path "${CMAKE_MATCH_0}")
  file(CONFIGURE OUTPUT hdf5_by_path.c CONTENT "typedef int nothing;\n")
  add_library(sonodrop_hdf5_by_path SHARED ${CMAKE_CURRENT_BINARY_DIR}/hdf5_by_path.c)
  set_target_properties(sonodrop_hdf5_by_path PROPERTIES NO_SONAME ON)
  target_link_options(sonodrop_hdf5_by_path PRIVATE "LINKER:-soname,${path}")
  add_dependencies(${target} sonodrop_hdf5_by_path)
  target_link_options(${target} PRIVATE
      "LINKER:--push-state,--no-as-needed,$<TARGET_FILE:sonodrop_hdf5_by_path>,--pop-state")
endfunction()
