#pragma once

// Sums of the fields exp(i k r) / r of point sources, which may sit at complex places.

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "acoustics/waves/packs.hpp"
#include "sonodrop/acoustics/incident.hpp"

namespace sonodrop {

/// Two equal sources at `offset` +- i `shift` from the observer. `shift` is the shorter.
struct SourcePair {
  Vec3 offset;
  Vec3 shift;
  double weight = 0;  ///< of each
};

/// The pressure of pairs of unit strength at the observer, and its gradient.
PressureSample field_of(std::span<const SourcePair> pairs, double wavenumber);

/// Sums sources as regular waves about the observer, as IncidentField::expand scales them.
class SourceSeries {
 public:
  SourceSeries(double wavenumber, double radius, int degree);

  /// Their terms beyond `degree` may be left out.
  void add(std::span<const SourcePair> pairs, std::complex<double> strength, int degree);

  /// Adds the sum to `coefficients`. It ends this object's use.
  void finish(std::span<std::complex<double>> coefficients);

 private:
  /// What the batch holds of one source of each pair. The other has the conjugate place.
  struct Batch {
    std::array<Pack, 3> direction{};
    Pack ratio{};               ///< the radius over the distance
    std::array<Pack, 2> own{};  ///< the field at the observer, of this source and of the other
    int count = 0;
    int degree = 0;
  };

  void flush();
  void set_radial_factors();
  void add_order(int m, const Pack& sectoral);

  double wavenumber_;
  double radius_;
  int degree_;
  Batch batch_;
  std::vector<double> recurrence_;           // of the harmonics, by index
  std::vector<std::array<Pack, 2>> radial_;  // by degree: the factors on Re Y and on Im Y
  std::vector<Pack> sums_;                   // by harmonic
};

}  // namespace sonodrop
