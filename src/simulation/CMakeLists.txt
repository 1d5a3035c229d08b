sonodrop_layer(simulation
  SOURCES
    placement.cpp
    placement_crowd.cpp
    validation.cpp
    validation_resources.cpp
    validation_rules.cpp
  PUBLIC
    sonodrop::flow
    sonodrop::surface
)

# Fused multiply-adds would make the positions depend on the processor.
set_source_files_properties(placement.cpp placement_crowd.cpp
                            PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
