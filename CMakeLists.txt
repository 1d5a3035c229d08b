cmake_minimum_required(VERSION 3.21)
project(sonodrop VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Droplets held in sound fields")

option(SONODROP_WITH_FFTW "Build the FFT flow solver (FFTW is GPL)" ON)
option(SONODROP_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SONODROP_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(.cmake/Dependencies.cmake)
include(.cmake/Targets.cmake)

foreach(layer core math surface acoustics flow coupling simulation io)
  add_subdirectory(src/${layer})
endforeach()
add_subdirectory(apps)

if(SONODROP_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
