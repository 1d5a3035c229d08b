# Programs link this layer, and with it all those before it.
sonodrop_layer(simulation
  SOURCES
    close_view.cpp
    flow_points.cpp
    observer.cpp
    simulation.cpp
    sound_forces.cpp
    sphere_pressure.cpp
    state_archive.cpp
    state_format_1.cpp
    state_format_2.cpp
    surface_mesh.cpp
  PUBLIC
    sonodrop::stepping
  PRIVATE
    Eigen3::Eigen
)
