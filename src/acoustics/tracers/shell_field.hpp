#pragma once

#include <functional>

#include "acoustics/waves/harmonic_lanes.hpp"

namespace sonodrop {

struct RadialProfile;

/// Drops the last degrees, as far as all their terms are below `negligible`.
void trim(CartesianSeries& series, double negligible);

/// The degree of a series, or 0 if it is empty.
int last_degree(const CartesianSeries& series);

/// A RadialProfile in the form that is cheapest to sum at many points. In each panel it is a series
/// of Legendre polynomials in r, and each of those keeps only the harmonics that it needs.
class ShellField {
 public:
  /// It leaves out what is below `precision` of the profile's peak. A profile without values is
  /// zero.
  ShellField(const RadialProfile& profile, double precision);
  /// The same for a field that is smooth between the edges, given its VectorSeries at any radius.
  ShellField(const std::vector<double>& edges,
             const std::function<std::vector<Vec3>(double radius)>& series_at, double precision);

  /// The size of the terms that are left out.
  [[nodiscard]] double negligible() const { return negligible_; }
  /// The radius beyond which the field is negligible.
  [[nodiscard]] double reach() const { return edges_.back(); }

  /// The field at r = 1, which is one end of the profile.
  [[nodiscard]] CartesianSeries on_unit_sphere() const;

  /// Adds the field at many points, each to a sum of its own. It keeps them until a panel has a
  /// batch, so the sums are complete only after `finish`.
  class Reader {
   public:
    /// All three must outlive this.
    Reader(const ShellField& field, std::span<Vec3> sums, HarmonicLanes& harmonics);

    /// The point is over the sphere's radius. It gets nothing beyond the profile's far end.
    void add(std::size_t sum, const Vec3& point) {
      const double distance2 = dot(point, point);
      if (!(distance2 >= least_ && distance2 <= greatest_)) return;
      while (distance2 > waiting_[panel_].end) ++panel_;
      while (panel_ > 0 && distance2 <= waiting_[panel_ - 1].end) --panel_;
      Waiting& own = waiting_[panel_];
      own.points.set(own.count, point);
      own.sums[own.count] = sum;
      if (++own.count == kBatch) flush(panel_);
    }

    void finish();

   private:
    struct Waiting {
      VectorLanes points;
      std::array<std::size_t, kBatch> sums{};
      std::size_t count = 0;
      double end = 0;  ///< the square of the panel's greatest radius
    };

    void flush(std::size_t panel);

    const ShellField* field_;
    std::span<Vec3> sums_;
    HarmonicLanes* harmonics_;
    std::vector<Waiting> waiting_;  // by panel
    std::size_t panel_ = 0;         // of the last point
    double least_ = INFINITY;       // the squares of the radii that it covers
    double greatest_ = 0;
  };

 private:
  struct Panel {
    std::vector<CartesianSeries> series;  ///< by Legendre polynomial
    int degree = 0;
  };

  double negligible_ = 0;
  std::vector<double> edges_;
  std::vector<Panel> panels_;
};

}  // namespace sonodrop
