#pragma once

#include <functional>

namespace sonodrop::bench {

/// The floor of a spectral Stokes solve on a cube: three real transforms forward and three back,
/// with FFTW's timed plans. Each call of the result runs them and gives their processor time.
///
/// They take turns on this many `fields`. A solve has three, and one stays better in cache.
/// The result is empty in a build without FFTW.
[[nodiscard]] std::function<double()> make_fft_floor(int side, int fields);

}  // namespace sonodrop::bench
