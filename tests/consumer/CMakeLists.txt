# A separate project that uses the acoustic library. With -DSONODROP_GIT_URL=... it fetches and
# builds sonodrop; otherwise it finds an installed one.

cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(SONODROP_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(sonodrop GIT_REPOSITORY "${SONODROP_GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(sonodrop)
elseif(WITH_SIMULATION)
  find_package(sonodrop 0.1 REQUIRED COMPONENTS simulation)
  add_executable(count_droplets count_droplets.cpp)
  target_link_libraries(count_droplets PRIVATE sonodrop::io)
else()
  find_package(sonodrop 0.1 REQUIRED)
endif()

add_executable(force force.cpp)
target_link_libraries(force PRIVATE sonodrop::acoustics)
