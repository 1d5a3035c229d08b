sonodrop_layer(flow
  SOURCES
    aligned.cpp
    balance.cpp
    diagnostics.cpp
    dmda.cpp
    flow.cpp
    grid.cpp
    krylov.cpp
    layout.cpp
    momentum.cpp
    multigrid.cpp
    multigrid_solver.cpp
    partition.cpp
    planning.cpp
    stages.cpp
    stencil.cpp
    stokes_solver.cpp
    transfer.cpp
  PUBLIC sonodrop::core
  PRIVATE PkgConfig::PETSC)

target_compile_definitions(sonodrop_flow PRIVATE SONODROP_WITH_FFTW=$<BOOL:${SONODROP_WITH_FFTW}>)
if(SONODROP_WITH_FFTW)
  target_sources(sonodrop_flow PRIVATE column_solver.cpp fft_solver.cpp pencil_spectra.cpp
                 plane_transform.cpp row_sums.cpp row_transform.cpp sheet_spectra.cpp
                 slab_spectra.cpp transposition.cpp)
  target_link_libraries(sonodrop_flow PRIVATE FFTW::fftw3)
endif()
