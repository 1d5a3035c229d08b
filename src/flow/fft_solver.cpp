// Transforms along x and y leave one tridiagonal system along z for each mode. With
// d = exp(i theta) - 1, a forward difference along x or y is d, a backward one -conj(d), and minus
// the second difference |d|^2. As the operators commute, the solve is
//
//     -h^2 laplacian q = -h div f,    (mass - viscosity laplacian) u = f - h grad q,    p = h q.

#include <algorithm>
#include <cmath>
#include <complex>
#include <memory>
#include <numbers>
#include <optional>
#include <vector>

#include "column_solver.hpp"
#include "fft_plan.hpp"
#include "pencil_spectra.hpp"
#include "sheet_spectra.hpp"
#include "slab_spectra.hpp"
#include "sonodrop/core/vec3.hpp"
#include "stokes_solver.hpp"

namespace sonodrop {
namespace {

using VectorColumns = std::array<Columns, 3>;

VectorColumns block_of(const VectorColumns& f, std::ptrdiff_t block) {
  return {f[0].block(block), f[1].block(block), f[2].block(block)};
}

std::complex<double> difference(std::ptrdiff_t k, int cells) {
  const double half = std::numbers::pi * static_cast<double>(2 * k > cells ? k - cells : k) / cells;
  return {-2 * square(std::sin(half)), std::sin(2 * half)};
}

/// d along x and y for a block, laid out so that d a = real a + twisted swap(a) for each double,
/// where swap exchanges the real and imaginary parts.
struct Differences {
  BlockRow x_real, x_twisted, y_real, y_twisted;
};

/// Row k + 1 of `q` gets minus the divergence in plane k. Row 0 is the plane below the slab, and
/// only the slab's own faces count, so the rows that slabs share add up.
SONODROP_WIDE_VECTORS void set_inflow(const Differences& d, const VectorColumns& f, Fetch fetch,
                                      Columns q) {
  std::fill_n(q.row(0), kBlockDoubles, 0.0);
  for (int k = 0; k < f[0].rows; ++k) {
    for (const Columns& component : f) fetch.at_row(component, k);
    const double *u = f[0].row(k), *v = f[1].row(k), *w = f[2].row(k);
    double *below = q.row(k), *here = q.row(k + 1);
#pragma omp simd
    for (int re = 0; re < kBlockDoubles; re += 2) {
      const int im = re + 1;
      const double ur = u[re], ui = u[im], vr = v[re], vi = v[im], wr = w[re], wi = w[im];
      here[re] = wr - (d.x_real[re] * ur + d.x_twisted[re] * ui) -
                 (d.y_real[re] * vr + d.y_twisted[re] * vi);
      here[im] = wi - (d.x_real[im] * ui + d.x_twisted[im] * ur) -
                 (d.y_real[im] * vi + d.y_twisted[im] * vr);
    }
#pragma omp simd
    for (int i = 0; i < kBlockDoubles; ++i) below[i] -= w[i];
  }
}

SONODROP_WIDE_VECTORS void subtract_gradient(const Differences& d, Columns q,
                                             const VectorColumns& f) {
  for (int k = 0; k < f[0].rows; ++k) {
    double *u = f[0].row(k), *v = f[1].row(k), *w = f[2].row(k);
    const double *below = q.row(k), *here = q.row(k + 1);
    const auto add_conjugate = [here](const BlockRow& real, const BlockRow& twisted, double* to) {
#pragma omp simd
      for (int re = 0; re < kBlockDoubles; re += 2) {
        const int im = re + 1;
        const double qr = here[re], qi = here[im];
        const double sum_re = to[re] + (real[re] * qr - twisted[re] * qi);
        const double sum_im = to[im] + (real[im] * qi - twisted[im] * qr);
        to[re] = sum_re;
        to[im] = sum_im;
      }
    };
    add_conjugate(d.x_real, d.x_twisted, u);
    add_conjugate(d.y_real, d.y_twisted, v);
#pragma omp simd
    for (int i = 0; i < kBlockDoubles; ++i) w[i] -= here[i] - below[i];
  }
}

/// The means of the planes. Their system can be singular, so every rank solves it whole, by FFT.
/// Two real fields go as one complex one. A third has no divergence only if it is zero.
class MeanProfile {
 public:
  /// In each layer, one rank `has_means` among its modes.
  MeanProfile(const Grid& grid, int axis, bool has_means)
      : grid_(grid),
        first_plane_(grid.owned().begin[axis]),
        own_planes_(has_means ? grid.owned().size(axis) : 0),
        planes_(grid.cells()[axis]),
        values_(2 * planes_),
        modes_(2 * planes_),
        forward_(FFTW_FORWARD, planes_, 1, values_.data(), {1, 1}, modes_.data(), {1, 1}),
        backward_(FFTW_BACKWARD, planes_, 1, modes_.data(), {1, 1}, values_.data(), {1, 1}) {}

  /// Collective. Any cell that is not finite shows in its plane's mean, and is refused here.
  void solve(const VectorColumns& f, double shift, double scale) {
    std::ranges::fill(values_, 0.0);
    for (int k = 0; k < own_planes_; ++k) {
      own(k)[0] = *f[0].row(k) + 0 * *f[2].row(k);
      own(k)[1] = *f[1].row(k);
    }
    grid_.comm().sum(values_);
    forward_(values_.data(), modes_.data());
    if (!std::isfinite(modes_[0]) || !std::isfinite(modes_[1])) throw RunError(kNotFiniteMessage);
    for (int k = 0; k < planes_; ++k) {
      const double factor =
          k == 0 ? 0 : scale / (shift + std::norm(difference(k, planes_))) / planes_;
      modes_[2 * k] *= factor;
      modes_[2 * k + 1] *= factor;
    }
    backward_(modes_.data(), values_.data());
  }

  void store(const VectorColumns& f) {
    for (int k = 0; k < own_planes_; ++k) {
      for (int axis = 0; axis < 3; ++axis) {
        f[axis].row(k)[0] = axis < 2 ? own(k)[axis] : 0;
        f[axis].row(k)[1] = 0;
      }
    }
  }

 private:
  double* own(int k) { return &values_[2 * (first_plane_ + k)]; }

  const Grid& grid_;
  int first_plane_;
  int own_planes_;
  int planes_;
  AlignedDoubles values_;
  AlignedDoubles modes_;
  FftPlan forward_;
  FftPlan backward_;
};

/// The ranks above and below this one, which hold the same modes.
class Stack {
 public:
  explicit Stack(const Grid& grid) : comm_(grid.comm()) {
    if (are_slabs(blocks_of(grid.cuts()))) return;
    const Layer layer(grid.cuts(), comm_.rank());
    check_mpi(
        MPI_Comm_split(comm_.handle(), comm_.rank() - layer.first_rank(), comm_.rank(), &split_),
        "MPI_Comm_split");
    comm_ = Communicator(split_);
  }
  Stack(const Stack&) = delete;
  Stack& operator=(const Stack&) = delete;
  ~Stack() {
    if (split_ != MPI_COMM_NULL) static_cast<void>(MPI_Comm_free(&split_));
  }

  [[nodiscard]] const Communicator& comm() const { return comm_; }

 private:
  Communicator comm_;
  MPI_Comm split_ = MPI_COMM_NULL;
};

std::unique_ptr<Spectra> make_spectra(const Grid& grid) {
  if (blocks_of(grid.cuts())[2] == grid.comm().size()) return std::make_unique<SlabSpectra>(grid);
  std::unique_ptr<Spectra> spectra;
  grid.comm().together([&] {
    if (are_slabs(blocks_of(grid.cuts()))) {
      spectra = std::make_unique<SheetSpectra>(grid);
    } else {
      spectra = std::make_unique<PencilSpectra>(grid);
    }
  });
  return spectra;
}

class FftSolver final : public StokesSolver {
 public:
  explicit FftSolver(const Grid& grid)
      : grid_(grid),
        axis_(column_axis(blocks_of(grid.cuts()))),
        stack_(grid),
        spectra_(make_spectra(grid)),
        blocks_(spectra_->blocks()),
        means_(grid, axis_, spectra_->wavenumbers(0)[0] == 0),
        pressure_(stack_.comm(), grid.cuts()[axis_], blocks_, 1, true),
        viscous_(stack_.comm(), grid.cuts()[axis_], blocks_, 3, false),
        differences_(blocks_),
        batch_(batch_blocks(blocks_, grid.cells()[axis_], stack_.comm().size())),
        lag_(stack_.comm().size() == 2 ? 1 : 0),
        heads_((1 + lag_) * batch_ * (grid.owned().size(axis_) + 1) * kBlockDoubles),
        zeros_(blocks_ * kBlockDoubles) {
    const Index3& cells = grid.cells();
    for (std::ptrdiff_t mode = 0; mode < blocks_ * kBlockModes; ++mode) {
      const auto [along_x, along_y] = spectra_->wavenumbers(mode);
      const std::complex<double> x = difference(along_x, cells[0]);
      const std::complex<double> y = difference(along_y, cells[3 - axis_]);
      Differences& d = differences_[mode / kBlockModes];
      for (const int part : {0, 1}) {
        const std::ptrdiff_t at = 2 * (mode % kBlockModes) + part;
        d.x_real[at] = x.real();
        d.y_real[at] = y.real();
        d.x_twisted[at] = (2 * part - 1) * x.imag();
        d.y_twisted[at] = (2 * part - 1) * y.imag();
      }
      // The mean has its own solver, and any value will do for its column.
      const double eigenvalue = std::norm(x) + std::norm(y);
      eigenvalues_.push_back(eigenvalue > 0 ? eigenvalue : 1);
    }
    pressure_.set_coefficients(eigenvalues_, 0);
  }

  int solve_stokes(VectorField& f, Ghosts ghosts, double mass, double viscosity,
                   const VelocityBlend& /*guess*/) override {
    const double compliance = square(grid_.spacing()) / viscosity;
    const double scale = compliance / spectra_->gain();
    const VectorColumns modes = begin(f, ghosts, mass * compliance, scale);
    // While a batch's ends travel, its neighbours go through the other two passes.
    for (std::ptrdiff_t n = 0; (n - 2 * lag_) * batch_ < blocks_; ++n) {
      if (const auto batch = nth_batch(n)) gather_inflow(*batch, modes);
      if (const auto batch = nth_batch(n - lag_)) project(*batch, modes);
      if (const auto batch = nth_batch(n - 2 * lag_)) diffuse(*batch, modes, scale);
    }
    means_.store(modes);
    spectra_->backward(f);
    return 0;
  }

  void solve_poisson(Field& f) override {
    const double scale = -square(grid_.spacing()) / spectra_->gain();
    const VectorColumns modes = begin({&f, 1}, Ghosts::add, 0, scale);
    for (std::ptrdiff_t b = 0; b < blocks_; ++b) {
      viscous_.measure(b, 0, modes[0].block(b), ahead_of(b));
    }
    viscous_.send({0, blocks_});
    viscous_.receive({0, blocks_});
    for (std::ptrdiff_t b = 0; b < blocks_; ++b) {
      viscous_.solve(b, 0, modes[0].block(b), scale, ahead_of(b));
    }
    means_.store(modes);
    spectra_->backward({&f, 1});
  }

 private:
  [[nodiscard]] std::optional<Batch> nth_batch(std::ptrdiff_t n) const {
    if (n < 0 || n * batch_ >= blocks_) return std::nullopt;
    return Batch{n * batch_, std::min((n + 1) * batch_, blocks_)};
  }

  Columns head_of(std::ptrdiff_t block) {
    const int rows = grid_.owned().size(axis_) + 1;
    return {&heads_[block % ((1 + lag_) * batch_) * rows * kBlockDoubles], kBlockDoubles, rows};
  }

  void gather_inflow(const Batch& batch, const VectorColumns& modes) {
    for (std::ptrdiff_t b = batch.first; b < batch.end; ++b) {
      set_inflow(differences_[b], block_of(modes, b), batch_ > 1 ? ahead_of(b) : Fetch{},
                 head_of(b));
      pressure_.measure(b, 0, head_of(b), {});
    }
    pressure_.send(batch);
  }

  void project(const Batch& batch, const VectorColumns& modes) {
    pressure_.receive(batch);
    for (std::ptrdiff_t b = batch.first; b < batch.end; ++b) {
      pressure_.solve(b, 0, head_of(b), 1, {});
      subtract_gradient(differences_[b], head_of(b), block_of(modes, b));
      for (const int a : grid_.axes()) viscous_.measure(b, a, modes[a].block(b), {});
    }
    viscous_.send(batch);
  }

  void diffuse(const Batch& batch, const VectorColumns& modes, double scale) {
    viscous_.receive(batch);
    for (std::ptrdiff_t b = batch.first; b < batch.end; ++b) {
      const Fetch fetch = batch_ == 1 ? Fetch(b, blocks_, 1, 2 * lag_) : Fetch{};
      for (const int a : grid_.axes()) viscous_.solve(b, a, modes[a].block(b), scale, fetch);
    }
  }

  /// A batch's first pass has little arithmetic to hide the wait for memory, so it looks further.
  [[nodiscard]] Fetch ahead_of(std::ptrdiff_t block) const {
    return {block, blocks_, stack_.comm().size() == 1 ? 1 : 4};
  }

  /// Transforms the fields, with a row of zeros for any that is absent, and solves for the means.
  VectorColumns begin(std::span<Field> fields, Ghosts ghosts, double shift, double scale) {
    VectorColumns modes = spectra_->forward(fields, ghosts);
    for (Columns& component : modes) {
      if (component.first != nullptr) continue;
      std::ranges::fill(zeros_, 0.0);
      component = {zeros_.data(), 0, modes[0].rows};
    }
    means_.solve(modes, shift, scale);
    viscous_.set_coefficients(eigenvalues_, shift);
    return modes;
  }

  const Grid& grid_;
  int axis_;  ///< of the grid, along which the columns run
  Stack stack_;
  std::unique_ptr<Spectra> spectra_;
  std::ptrdiff_t blocks_;
  MeanProfile means_;
  ColumnSolver pressure_;
  ColumnSolver viscous_;
  std::vector<Differences> differences_;  ///< by block
  std::vector<double> eigenvalues_;       ///< |d|^2 along x and y together, by mode
  std::ptrdiff_t batch_;
  int lag_;               ///< batches between one pass and the next
  AlignedDoubles heads_;  ///< q for the batches between their first two passes
  AlignedDoubles zeros_;
};

}  // namespace

std::unique_ptr<StokesSolver> make_fft_solver(const Grid& grid) {
  return std::make_unique<FftSolver>(grid);
}

}  // namespace sonodrop
