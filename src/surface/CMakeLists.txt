sonodrop_layer(surface
  SOURCES
    geometry.cpp
    shape.cpp
  PUBLIC
    sonodrop::math
)
