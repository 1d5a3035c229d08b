sonodrop_layer(core SOURCES communicator.cpp PUBLIC MPI::MPI_CXX fmt::fmt)
