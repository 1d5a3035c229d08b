sonodrop_layer(simulation
  SOURCES
    advice.cpp
    centre_step.cpp
    contact.cpp
    doubts.cpp
    engine.cpp
    interface_load.cpp
    mobility.cpp
    observe.cpp
    placement.cpp
    placement_crowd.cpp
    shape_step.cpp
    shape_upkeep.cpp
    simulation.cpp
    sound_load.cpp
    springs.cpp
    step.cpp
    step_control.cpp
    surface_mesh.cpp
    theory.cpp
    trap.cpp
    validation.cpp
    validation_resources.cpp
    validation_rules.cpp
  PUBLIC
    sonodrop::acoustics
    sonodrop::coupling
)

# Fused multiply-adds would make the positions depend on the processor.
set_source_files_properties(placement.cpp placement_crowd.cpp
                            PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
