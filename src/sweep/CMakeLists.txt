sonodrop_layer(sweep
  SOURCES
    sweep.cpp
    sweep_plan.cpp
    sweep_table.cpp
  PUBLIC
    sonodrop::io
  PRIVATE
    nlohmann_json::nlohmann_json
)
# It spends its time in the compiler, not in a run.
set_source_files_properties(sweep_table.cpp PROPERTIES COMPILE_OPTIONS -O1)
