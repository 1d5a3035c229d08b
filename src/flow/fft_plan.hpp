#pragma once

#include <fftw3.h>

#include <memory>
#include <type_traits>

#include "sonodrop/core/error.hpp"

namespace sonodrop {

/// A batch of complex one-dimensional transforms, out of place and not normalised. Complex numbers
/// are pairs of doubles.
///
/// Plans are estimated, never timed, so they cost nothing to make and give the same bits in every
/// run. For batches that fit in cache they come close to timed ones.
class FftPlan {
 public:
  /// In complex numbers: from one point of a transform to the next, and between transforms.
  struct Strides {
    int point;
    int batch;
  };

  /// `from` and `to` show the alignment of the arrays to come, and are not touched.
  FftPlan(int sign, int points, int batch, double* from, Strides in, double* to, Strides out)
      : plan_(fftw_plan_many_dft(1, &points, batch, as_complex(from), nullptr, in.point, in.batch,
                                 as_complex(to), nullptr, out.point, out.batch, sign,
                                 FFTW_ESTIMATE | FFTW_DESTROY_INPUT),
              fftw_destroy_plan) {
    if (!plan_) throw RunError("FFTW could not plan a transform");
  }

  /// May overwrite `from`.
  void operator()(double* from, double* to) const {
    fftw_execute_dft(plan_.get(), as_complex(from), as_complex(to));
  }

 private:
  static fftw_complex* as_complex(double* pairs) { return reinterpret_cast<fftw_complex*>(pairs); }

  std::unique_ptr<std::remove_pointer_t<fftw_plan>, void (*)(fftw_plan)> plan_;
};

}  // namespace sonodrop
