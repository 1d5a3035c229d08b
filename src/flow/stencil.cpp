#include "stencil.hpp"

#include "rows.hpp"

namespace sonodrop {
namespace {

SONODROP_WIDE_VECTORS void apply_to_row(const Stencil& stencil, const Partition& partition,
                                        const double* x, const double* b, double* result) {
  const Stencil s = stencil;
  const int length = partition.owned().size(0);
  const std::ptrdiff_t dx = partition.stride(0);
  const std::ptrdiff_t dy = partition.stride(1);
  const std::ptrdiff_t dz = partition.stride(2);
#pragma omp simd
  for (int i = 0; i < length; ++i) {
    result[i] = (s.centre * x[i] + s.source * b[i]) +
                (s.side[0] * (x[i - dx] + x[i + dx]) + s.side[1] * (x[i - dy] + x[i + dy]) +
                 s.side[2] * (x[i - dz] + x[i + dz]));
  }
}

}  // namespace

void Stencil::apply(const Partition& partition, const double* x, const double* b,
                    double* result) const {
  apply_to_row(*this, partition, x, b, result);
}

void Stencil::apply(const Partition& partition, const Field& x, InputRows b,
                    OutputRows result) const {
  const InputRows rows = InputRows::ghosted(partition, x.data());
  for_each_row(partition.owned(), [&](int j, int k) {
    apply_to_row(*this, partition, rows(j, k), b(j, k), result(j, k));
  });
}

}  // namespace sonodrop
