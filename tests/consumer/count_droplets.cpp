// Prints the number of droplets in a case file.

#include <cstdio>
#include <sonodrop/io/case_file.hpp>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::printf("%zu\n", sonodrop::load_case(argv[1]).droplets.size());
}
