# sonodrop_cli_test(NAME [LABELS ...]) runs test_NAME.py against the built program.
function(sonodrop_cli_test name)
  cmake_parse_arguments(ARG "" "" "LABELS" ${ARGN})
  add_test(NAME cli.${name}
           COMMAND ${SONODROP_PYTHON} -B -m pytest -q -rfEs -p no:cacheprovider
                   ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set(environment ${SONODROP_TEST_ENVIRONMENT} "SONODROP=$<TARGET_FILE:sonodrop>"
      "SONODROP_MPIEXEC=${MPIEXEC_EXECUTABLE}" "SONODROP_BUILD=${PROJECT_BINARY_DIR}")
  set_tests_properties(cli.${name} PROPERTIES TIMEOUT 3000 LABELS "${ARG_LABELS}"
                       ENVIRONMENT "${environment}")
endfunction()

add_executable(lone_failure lone_failure.cpp)
target_link_libraries(lone_failure PRIVATE sonodrop_session)
sonodrop_compile_options(lone_failure)

sonodrop_cli_test(commands)
sonodrop_cli_test(viscous_forces)
sonodrop_cli_test(reflector)
sonodrop_cli_test(sweep)
sonodrop_cli_test(arrays)
sonodrop_cli_test(least_gain LABELS validation)
if(SONODROP_INSTALL)
  sonodrop_cli_test(install)
  sonodrop_cli_test(packaging LABELS validation)
  sonodrop_cli_test(promises LABELS validation)
endif()
sonodrop_cli_test(outputs)
sonodrop_cli_test(output_options)
sonodrop_cli_test(restart)
sonodrop_cli_test(experiments)
sonodrop_cli_test(examples)
sonodrop_cli_test(plot)
sonodrop_cli_test(ringing)
sonodrop_cli_test(traces)
if(TARGET sonodrop_python)
  sonodrop_cli_test(python)
  sonodrop_cli_test(hosts)
  sonodrop_cli_test(conda LABELS validation)
  # Without a conda tool, ctest lists it among the tests that did not run.
  set_tests_properties(cli.conda PROPERTIES SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in")
  sonodrop_cli_test(tutorial LABELS validation)
endif()
sonodrop_cli_test(benchmark)

add_library(no_fallocate MODULE no_fallocate.cpp)
target_compile_options(no_fallocate PRIVATE -fno-sanitize=all)
set_target_properties(no_fallocate PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
