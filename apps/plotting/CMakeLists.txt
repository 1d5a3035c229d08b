# `sonodrop plot` looks for this package relative to its own executable, so that a build tree and an
# installed tree both work wherever they are moved.
set(installed ${CMAKE_INSTALL_DATADIR}/sonodrop/plotting)
set(built share/sonodrop/plotting)

file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py)
foreach(module ${modules})
  configure_file(${module} ${PROJECT_BINARY_DIR}/${built}/${module} COPYONLY)
  get_filename_component(folder ${module} DIRECTORY)
  install(FILES ${module} DESTINATION ${installed}/${folder})
endforeach()

file(RELATIVE_PATH from_executable ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/sonodrop/plotting)
target_compile_definitions(sonodrop PRIVATE SONODROP_INSTALLED_PLOTTING="${from_executable}"
                           SONODROP_BUILT_PLOTTING="../${built}")
