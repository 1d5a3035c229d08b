# Apart from the program, so that a test can end it in ways that no input should.
add_library(sonodrop_session OBJECT launch.cpp report.cpp session.cpp)
target_include_directories(sonodrop_session PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sonodrop_session PUBLIC sonodrop::core PkgConfig::PETSC)
sonodrop_compile_options(sonodrop_session)

# What the program and the Python package both compute.
add_library(sonodrop_answers OBJECT held_droplets.cpp traps_json.cpp)
target_link_libraries(sonodrop_answers PUBLIC sonodrop::io PRIVATE nlohmann_json::nlohmann_json)
sonodrop_compile_options(sonodrop_answers)
set_target_properties(sonodrop_session sonodrop_answers PROPERTIES POSITION_INDEPENDENT_CODE ON)

add_executable(sonodrop
  check.cpp
  forces.cpp
  main.cpp
  pace.cpp
  plot.cpp
  progress.cpp
  run.cpp
  sweep.cpp
  traps.cpp
)
target_link_libraries(sonodrop PRIVATE sonodrop_session sonodrop_answers sonodrop::sweep
                      CLI11::CLI11 nlohmann_json::nlohmann_json)
target_include_directories(sonodrop PRIVATE ${PROJECT_SOURCE_DIR}/src)
sonodrop_compile_options(sonodrop)
# These spend their time in the compiler, not in a run.
set_source_files_properties(main.cpp traps_json.cpp PROPERTIES COMPILE_OPTIONS -O1)

add_subdirectory(benchmark)
add_subdirectory(python)
