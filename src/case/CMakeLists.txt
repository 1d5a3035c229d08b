sonodrop_layer(case
  SOURCES
    array_file.cpp
    box.cpp
    case_amplitude.cpp
    case_arguments.cpp
    case_cuts.cpp
    case_document.cpp
    case_file.cpp
    case_fluids.cpp
    case_groups.cpp
    case_keys.cpp
    case_quantity.cpp
    case_range.cpp
    case_reader.cpp
    case_text.cpp
    case_toml.cpp
    case_waves.cpp
    case_writer.cpp
    csv.cpp
    drive.cpp
    drive_corners.cpp
    droplet_file.cpp
    java_beans.cpp
    materials.cpp
    placement.cpp
    placement_crowd.cpp
    schedule_file.cpp
    table.cpp
    ultraino_file.cpp
    validation.cpp
    validation_models.cpp
    validation_resources.cpp
    validation_rules.cpp
  PUBLIC
    sonodrop::contact
    sonodrop::droplet
  PRIVATE
    tomlplusplus::tomlplusplus
    EXPAT::EXPAT
    UDUNITS::udunits2
    ZLIB::ZLIB
)

# Fused multiply-adds would make the positions depend on the processor.
set_source_files_properties(placement.cpp placement_crowd.cpp
                            PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
