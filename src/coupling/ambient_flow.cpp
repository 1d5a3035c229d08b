#include "coupling/ambient_flow.hpp"

#include <algorithm>
#include <utility>

#include "flow/rows.hpp"
#include "sonodrop/flow/diagnostics.hpp"

namespace sonodrop {
namespace {

/// The cells of one row, and the rows around it.
struct Rows {
  const double* here;
  std::ptrdiff_t across;  ///< to the next row along y
  const double* below;
  const double* above;
  int length;
};

/// `addend` may be null.
SONODROP_WIDE_VECTORS void sharpen_row(Rows rows, double strength, const double* addend,
                                       double* result) {
  const auto sharpened = [=](int i) {
    const double* here = rows.here + i;
    return (1 + 6 * strength) * *here -
           strength * (here[-1] + here[1] + here[-rows.across] + here[rows.across] + rows.below[i] +
                       rows.above[i]);
  };
  if (addend == nullptr) {
#pragma omp simd
    for (int i = 0; i < rows.length; ++i) result[i] = sharpened(i);
    return;
  }
#pragma omp simd
  for (int i = 0; i < rows.length; ++i) result[i] = sharpened(i) + addend[i];
}

/// A box that crosses a periodic face comes in again at the other, so it then spans that axis.
IndexBox wrapped(IndexBox box, const Index3& cells) {
  for (int a = 0; a < 3; ++a) {
    if (box.begin[a] >= 0 && box.end[a] <= cells[a]) continue;
    box.begin[a] = 0;
    box.end[a] = cells[a];
  }
  return box;
}

/// Multiplies a gathered force by 1 - strength h^2 laplacian, and adds `addend` unless that is
/// null. Only owned cells within `support` change.
void sharpen(const Grid& grid, double strength, const IndexBox& support, const VectorField* addend,
             AlignedDoubles& planes, VectorField& force) {
  const IndexBox box = overlap(support, grid.owned());
  if (box.count() == 0) return;
  const std::ptrdiff_t size = (box.size(1) + 2) * grid.stride(1);
  planes.resize(2 * size);
  for (int c = 0; c < 3; ++c) {
    const auto plane = [&](int k) {
      return grid.index(grid.ghosted().begin[0], box.begin[1] - 1, k);
    };
    double* const values = force[c].data();
    double* below = planes.data();
    double* here = below + size;
    std::copy_n(values + plane(box.begin[2] - 1), size, below);
    for (int k = box.begin[2]; k < box.end[2]; ++k, std::swap(below, here)) {
      std::copy_n(values + plane(k), size, here);
      for (int j = box.begin[1]; j < box.end[1]; ++j) {
        const std::ptrdiff_t start = grid.index(box.begin[0], j, k);
        const std::ptrdiff_t at = start - plane(k);
        sharpen_row(
            {here + at, grid.stride(1), below + at, values + start + grid.stride(2), box.size(0)},
            strength, addend != nullptr ? (*addend)[c].data() + start : nullptr, values + start);
      }
    }
  }
}

}  // namespace

AmbientFlow::AmbientFlow(const Setup& setup, Communicator comm)
    : setup_(setup), flow_(setup.flow, comm) {
  if (setup.margin) open_.emplace(flow_, setup.flow, *setup.margin);
  if (setup.keeps_past) comm.together([&] { past_ = grid().make_vector_field(); });
}

void AmbientFlow::begin_step(const StepWeights& weights, const Vec3& frame, const IndexBox& reach,
                             bool is_creeping) {
  weights_ = weights;
  frame_ = frame;
  support_ = wrapped(reach, grid().cells());
  flow_.set_creeping(is_creeping);
  if (open_) open_->begin_step(weights, frame, reach, is_creeping);
  if (!setup_.keeps_past) return;
  flow_.begin_step(weights, frame);
  std::swap(past_, flow_.force());
}

VectorField& AmbientFlow::begin_solve(bool with_past) {
  with_past_ = with_past;
  // Only the added force is sharpened, so the past must then come after it.
  if (with_past && setup_.sharpening == 0 && !open_) {
    flow_.begin_step(weights_, frame_);
  } else {
    flow_.begin_response(weights_);
  }
  return flow_.force();
}

const VectorField& AmbientFlow::solve() {
  if (setup_.sharpening != 0 || open_) {
    flow_.gather_force_nearby();
    const VectorField* past = with_past_ && setup_.keeps_past ? &past_ : nullptr;
    sharpen(grid(), setup_.sharpening, past != nullptr ? grid().owned() : support_, past, planes_,
            flow_.force());
    if (open_) return open_->solve(with_past_);
    if (with_past_ && past == nullptr) flow_.add_past(weights_, frame_);
  }
  flow_.solve();
  return flow_.trial_velocity();
}

double AmbientFlow::peak_speed() const {
  if (setup_.flow.model == FlowModel::stokes) return 0;
  return open_ ? open_->peak_speed() : max_speed(grid(), flow_.trial_velocity(), frame_);
}

void AmbientFlow::accept() {
  flow_.accept();
  if (open_) open_->accept();
}

const VectorField& AmbientFlow::velocity() { return open_ ? open_->velocity() : flow_.velocity(); }

VectorField& AmbientFlow::begin_pressure() {
  open_ ? open_->begin_pressure() : flow_.begin_pressure();
  return flow_.force();
}

Field AmbientFlow::solve_pressure() {
  if (!open_) return flow_.solve_pressure();
  flow_.gather_force();
  return open_->solve_pressure();
}

}  // namespace sonodrop
