#pragma once

namespace sonodrop {

enum class FlowModel { navier_stokes, stokes };
enum class SolverKind { automatic, fft, multigrid };

}  // namespace sonodrop
