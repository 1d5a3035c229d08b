#include "fft_floor.hpp"

#if SONODROP_WITH_FFTW

#include <fftw3.h>

#include <memory>
#include <type_traits>
#include <vector>

#include "measure.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/flow/aligned.hpp"

namespace sonodrop::bench {
namespace {

class Transforms {
 public:
  Transforms(int side, int fields)
      : cells_(fields, AlignedDoubles(static_cast<std::size_t>(side) * side * side)),
        modes_(fields, AlignedDoubles(static_cast<std::size_t>(side) * side * (side / 2 + 1) * 2)),
        forward_(fftw_plan_dft_r2c_3d(side, side, side, cells(0), modes(0), FFTW_MEASURE),
                 fftw_destroy_plan),
        backward_(fftw_plan_dft_c2r_3d(side, side, side, modes(0), cells(0), FFTW_MEASURE),
                  fftw_destroy_plan) {
    if (!forward_ || !backward_) throw RunError("FFTW could not plan a transform");
    fftw_forget_wisdom();  // or the solver's own plans would gain from this timing
  }

  double time() {
    for (AlignedDoubles& field : cells_) {
      for (std::size_t i = 0; i < field.size(); ++i) field[i] = static_cast<double>(i % 17);
    }
    return cpu_seconds_of([this] {
      for (int i = 0; i < 3; ++i) fftw_execute_dft_r2c(forward_.get(), cells(i), modes(i));
      for (int i = 0; i < 3; ++i) fftw_execute_dft_c2r(backward_.get(), modes(i), cells(i));
    });
  }

 private:
  using Plan = std::unique_ptr<std::remove_pointer_t<fftw_plan>, void (*)(fftw_plan)>;

  double* cells(std::size_t i) { return cells_[i % cells_.size()].data(); }
  fftw_complex* modes(std::size_t i) {
    return reinterpret_cast<fftw_complex*>(modes_[i % modes_.size()].data());
  }

  std::vector<AlignedDoubles> cells_;
  std::vector<AlignedDoubles> modes_;
  Plan forward_;
  Plan backward_;
};

}  // namespace

std::function<double()> make_fft_floor(int side, int fields) {
  return [transforms = std::make_shared<Transforms>(side, fields)] { return transforms->time(); };
}

}  // namespace sonodrop::bench

#else

std::function<double()> sonodrop::bench::make_fft_floor(int /*side*/, int /*fields*/) { return {}; }

#endif
