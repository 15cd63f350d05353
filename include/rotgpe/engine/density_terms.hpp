#pragma once

#include <limits>
#include <rotgpe/engine/frame.hpp>
#include <rotgpe/operators/interaction.hpp>
#include <rotgpe/space/sweeper.hpp>

namespace rotgpe::detail {

/// Operators are never asked at a density of 0, where a formula such as n log n has only a limit. The least
/// that they see has a square, or in float is itself, within the range of its type.
template <RealScalar Wide, RealScalar Real>
Wide positive_density(Real density) {
  constexpr bool narrow = std::same_as<Real, float>;
  constexpr auto least = static_cast<Wide>(narrow ? std::numeric_limits<float>::min() : 1e-150);
  return density < least ? least : static_cast<Wide>(density);
}

/// A real field that depends on the total density and acts on all components alike.
template <int Dim, RealScalar Real>
class DensityTerm {
 public:
  using T = Time<Real>;

  virtual ~DensityTerm() = default;

  /// A nonlocal term sees the whole field in read_field(), and is then asked only for lines of the last axis.
  [[nodiscard]] virtual bool is_nonlocal() const { return false; }

  /// All components, in their own order. Collective.
  virtual void read_field(const std::complex<Real>* /*field*/, const TurnedKick<Dim, T>& /*kick*/) {}

  /// Throws what the term's dependence on time would.
  virtual void try_schedules(const TurnedKick<Dim, T>& /*kick*/) const {}

  /// phase += sum over the samples of weight f(density, time).
  virtual void add_phase(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick, const Real* density,
                         Real* phase) const = 0;

  /// The sum of the energy density over the line's points, for a kick with one sample of weight 1.
  [[nodiscard]] virtual T energy(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick,
                                 const Real* density) const = 0;
};

template <int Dim, RealScalar Real, LocalNonlinearity N>
class LocalTerm final : public DensityTerm<Dim, Real> {
  using T = Time<Real>;
  using Wide = EvaluationScalar<N, Real>;

 public:
  explicit LocalTerm(N nonlinearity) : f_(std::move(nonlinearity)) {}

  void add_phase(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick, const Real* density,
                 Real* phase) const override {
    const auto add = [&](T weight, auto... time) {
      for (Index j = 0; j < line.size; ++j) {
        phase[j] +=
            static_cast<Real>(weight) * static_cast<Real>(f_(positive_density<Wide>(density[j]), time...));
      }
    };
    if constexpr (TimeDependentNonlinearity<N>) {
      for (const auto& sample : kick.samples) add(sample.weight, static_cast<Wide>(sample.pose.time));
    } else {
      add(kick.weight);
    }
  }

  [[nodiscard]] T energy(const Line<Dim, Real>& line, [[maybe_unused]] const TurnedKick<Dim, T>& kick,
                         const Real* density) const override {
    const auto sum = [&](auto... time) {
      T total = 0;
      for (Index j = 0; j < line.size; ++j) {
        if (density[j] != 0)
          total += static_cast<T>(f_.primitive(positive_density<Wide>(density[j]), time...));
      }
      return total;
    };
    if constexpr (TimeDependentNonlinearity<N>) {
      return sum(static_cast<Wide>(kick.samples.front().pose.time));
    } else {
      return sum();
    }
  }

 private:
  N f_;
};

}  // namespace rotgpe::detail
