# The package `sonodrop`. Reading and plotting results is pure Python, and is always built. Computing
# needs the module `_native`, and so pybind11.

# The default is where Debian's Python looks, below /usr.
set(SONODROP_INSTALL_PYTHONDIR lib/python3/dist-packages
    CACHE STRING "Where the Python package is installed, relative to the prefix")
set(built ${PROJECT_BINARY_DIR}/python/sonodrop)
set(installed ${SONODROP_INSTALL_PYTHONDIR}/sonodrop)

file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/sonodrop
     sonodrop/*.py sonodrop/*.pyi sonodrop/py.typed)
foreach(file ${files})
  add_custom_command(OUTPUT ${built}/${file} DEPENDS sonodrop/${file} VERBATIM
                     COMMAND ${CMAKE_COMMAND} -E copy
                             ${CMAKE_CURRENT_SOURCE_DIR}/sonodrop/${file} ${built}/${file})
endforeach()
list(TRANSFORM files PREPEND ${built}/)
add_custom_target(sonodrop_package DEPENDS ${files})
add_dependencies(sonodrop sonodrop_package)

# `sonodrop plot` looks for the package relative to its own executable, so that a build tree and an
# installed tree both work wherever they are moved.
cmake_path(ABSOLUTE_PATH installed BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full)
file(RELATIVE_PATH from_executable ${CMAKE_INSTALL_FULL_BINDIR} ${full})
if(SONODROP_WHEEL)
  set(query "import os, sysconfig as s; print(os.path.relpath(*map(s.get_path, ['platlib', 'scripts'])))")
  execute_process(COMMAND "${SONODROP_PYTHON}" -c "${query}" OUTPUT_VARIABLE from_executable
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  string(APPEND from_executable /sonodrop)
endif()
set_property(SOURCE ../plot.cpp TARGET_DIRECTORY sonodrop PROPERTY COMPILE_DEFINITIONS
             SONODROP_INSTALLED_PLOTTING="${from_executable}/plotting"
             SONODROP_BUILT_PLOTTING="../python/sonodrop/plotting")

if(SONODROP_INSTALL)
  install(DIRECTORY sonodrop/ DESTINATION ${installed} PATTERN __pycache__ EXCLUDE)
  install(CODE "set(python [[${SONODROP_PYTHON}]])
                set(package_folder [[${SONODROP_INSTALL_PYTHONDIR}]])")
  install(SCRIPT ${PROJECT_SOURCE_DIR}/.cmake/AnnouncePython.cmake)
endif()

# An interpreter that was built without the sanitizers cannot load them.
if(NOT SONODROP_WITH_PYTHON OR SONODROP_SANITIZE)
  return()
endif()

set(Python_EXECUTABLE ${SONODROP_PYTHON})
find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module)
set(PYBIND11_NOPYTHON ON)
find_package(pybind11 2.10 QUIET CONFIG)
if(NOT Python_FOUND OR NOT pybind11_FOUND)
  set(lack "pybind11 2.10 or later was not found (install pybind11-dev, or set pybind11_DIR)")
  if(NOT Python_FOUND)
    set(lack "Python 3.9 or later was not found with its headers (install python3-dev, or set "
             "SONODROP_PYTHON)")
  endif()
  if(NOT SONODROP_WITH_PYTHON STREQUAL "AUTO")
    message(FATAL_ERROR "SONODROP_WITH_PYTHON is on, but " ${lack} ".")
  endif()
  message(WARNING ${lack} ", so the Python package will read and plot results, but not compute "
                  "them. The program is not affected. -DSONODROP_WITH_PYTHON=OFF silences this.")
  return()
endif()

Python_add_library(sonodrop_python MODULE WITH_SOABI native.cpp)
target_link_libraries(sonodrop_python PRIVATE sonodrop_session sonodrop_answers pybind11::headers)
sonodrop_compile_options(sonodrop_python)
target_compile_options(sonodrop_python PRIVATE -O1)  # the work is in the libraries
target_link_options(sonodrop_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(sonodrop_python PROPERTIES OUTPUT_NAME _native CXX_VISIBILITY_PRESET hidden
                      LIBRARY_OUTPUT_DIRECTORY ${built} INSTALL_RPATH_USE_LINK_PATH ON)
add_dependencies(sonodrop_python sonodrop_package)
include(${PROJECT_SOURCE_DIR}/.cmake/Hdf5ByPath.cmake)
sonodrop_load_hdf5_by_path(sonodrop_python)

if(SONODROP_WHEEL)
  set_target_properties(sonodrop PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS sonodrop DESTINATION ${SKBUILD_SCRIPTS_DIR})
  install(TARGETS sonodrop_python LIBRARY DESTINATION sonodrop)
  install(DIRECTORY sonodrop/ DESTINATION sonodrop PATTERN __pycache__ EXCLUDE)
elseif(SONODROP_INSTALL)
  # Optional, so that a build of the program alone can be installed.
  install(TARGETS sonodrop_python LIBRARY DESTINATION ${installed} OPTIONAL)
endif()
