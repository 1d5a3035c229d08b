#include "sonodrop/flow/grid.hpp"

#include <petscdmda.h>

#include <vector>

#include "sonodrop/core/petsc.hpp"
#include "sonodrop/flow/planning.hpp"

namespace sonodrop {
namespace {

constexpr std::array kSpaceAxes{0, 1, 2};
constexpr std::array kPlaneAxes{0, 2};

}  // namespace

struct Grid::Dmda {
  PetscHandle<DM, DMDestroy> handle;
};

Grid::Grid(Communicator comm, int dimension, const Index3& cells, double spacing, SolverKind solver)
    : Partition(comm, decompose(solver, cells, dimension, comm.size()), kGhostWidth),
      dimension_(dimension),
      spacing_(spacing),
      dmda_(std::make_unique<Dmda>()) {
  // By the DMDA's own axes, of which the second is z in the plane.
  std::vector<std::vector<PetscInt>> widths;
  std::vector<PetscInt> sizes;
  std::vector<PetscInt> blocks;
  for (const int axis : axes()) {
    const std::vector<int>& along = cuts()[axis];
    std::vector<PetscInt>& width = widths.emplace_back();
    for (std::size_t i = 1; i < along.size(); ++i) width.push_back(along[i] - along[i - 1]);
    sizes.push_back(cells[axis]);
    blocks.push_back(static_cast<PetscInt>(width.size()));
  }
  constexpr DMBoundaryType kPeriodic = DM_BOUNDARY_PERIODIC;
  if (dimension == 2) {
    check_petsc(DMDACreate2d(comm.handle(), kPeriodic, kPeriodic, DMDA_STENCIL_BOX, sizes[0],
                             sizes[1], blocks[0], blocks[1], 1, kGhostWidth, widths[0].data(),
                             widths[1].data(), dmda_->handle.out()),
                "DMDACreate2d");
  } else {
    check_petsc(
        DMDACreate3d(comm.handle(), kPeriodic, kPeriodic, kPeriodic, DMDA_STENCIL_BOX, sizes[0],
                     sizes[1], sizes[2], blocks[0], blocks[1], blocks[2], 1, kGhostWidth,
                     widths[0].data(), widths[1].data(), widths[2].data(), dmda_->handle.out()),
        "DMDACreate3d");
  }
  check_petsc(DMSetUp(dm()), "DMSetUp");
}

Grid::Grid(Grid&&) noexcept = default;
Grid& Grid::operator=(Grid&&) noexcept = default;
Grid::~Grid() = default;

std::span<const int> Grid::axes() const {
  if (dimension_ == 2) return kPlaneAxes;
  return kSpaceAxes;
}

VectorField Grid::make_vector_field() const {
  VectorField field;
  for (const int axis : axes()) field[axis] = Field(*this);
  return field;
}

DM Grid::dm() const { return dmda_->handle; }

}  // namespace sonodrop
