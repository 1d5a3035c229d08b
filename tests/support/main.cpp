// Runs GoogleTest on every rank. Ranks other than the first print only their failures.

#include <gtest/gtest.h>
#include <petscsys.h>

int main(int argc, char** argv) {
  if (MPI_Init(&argc, &argv) != MPI_SUCCESS) return 1;
  int rank = 0;
  if (MPI_Comm_rank(MPI_COMM_WORLD, &rank) != MPI_SUCCESS) return 1;
  if (rank != 0) GTEST_FLAG_SET(brief, true);
  testing::InitGoogleTest(&argc, argv);
  if (PetscInitialize(&argc, &argv, nullptr, nullptr) != 0) return 1;
  const int status = RUN_ALL_TESTS();
  if (PetscFinalize() != 0 || MPI_Finalize() != MPI_SUCCESS) return 1;
  return status;
}
