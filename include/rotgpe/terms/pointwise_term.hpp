#pragma once

#include <limits>
#include <rotgpe/operators/interaction.hpp>
#include <rotgpe/terms/term.hpp>

namespace rotgpe::detail {

/// Runs a LocalTerm over the points of a line, with its members inlined.
template <int Dim, RealScalar Real, LocalTerm N>
class PointwiseTerm final : public Term<Dim, Real> {
  static_assert(N::dimension == Dim, "rotgpe: the local term and the grid differ in dimension");

  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Wide = EvaluationScalar<N>;
  using Position = Point<Dim, Wide>;
  using Values = std::span<std::complex<Wide>>;
  using ConstValues = std::span<const std::complex<Wide>>;

  static_assert(
      sizeof(Wide) >= sizeof(Real),
      "rotgpe: the local term computes in fewer digits than the grid has; give it using Scalar = the "
      "grid's type");

 public:
  PointwiseTerm(N term, const Setting<Dim, Real>& setting)
      : Term<Dim, Real>(setting, {.between_points = true,
                                  .mixes_components = setting.components > 1 && !properties_of<N>.phase_only,
                                  .keeps_magnetisation = KeepsMagnetisation<N>}),
        term_(std::move(term)),
        work_(setting.sweeper.threads(), work_values, setting.components) {}

  void prepare_flow(Side side, const TurnedKick<Dim, T>& samples, int /*axis*/) override {
    flows_[side] = &samples;
  }

  void flow(Side side, const Lines<Dim, Real>& psi) const override {
    for (Index i = 0; i < psi.batch.count; ++i) {
      const Line<Dim, Real> line = psi[i];
      for_points(line, *flows_[side], [&](Index j, Values values, const Position& x, Wide t, Wide duration) {
        term_.flow(values, x, t, duration);
        for (int c = 0; c < this->components(); ++c) line.values(c)[j] = Complex(values[slot(c)]);
      });
      for (int c = 0; c < this->components(); ++c) {
        if (find_non_finite(line.values(c), line.size) < line.size)
          throw NonFiniteError(static_cast<double>(flows_[side]->pose().time));
      }
    }
  }

  void apply(const Line<Dim, Real>& psi, Strided<Complex> out) const override {
    const Values result = work(psi, result_values);
    for_points(psi, this->kick(), [&](Index j, ConstValues values, const Position& x, Wide t, Wide weight) {
      term_.apply(values, x, t, zeroed(result));
      add(weight, result, j, out);
    });
  }

  [[nodiscard]] T energy(const Line<Dim, Real>& psi) const override {
    T sum = 0;
    for_points(psi, this->kick(),
               [&](Index /*j*/, ConstValues values, const Position& x, Wide t, Wide weight) {
                 sum += static_cast<T>(weight * static_cast<Wide>(term_.energy(values, x, t)));
               });
    return sum;
  }

  void linearise(const Line<Dim, Real>& psi, const Line<Dim, Real>& change,
                 Strided<Complex> out) const override {
    const Values result = work(psi, result_values);
    for_points(psi, this->kick(), [&](Index j, ConstValues values, const Position& x, Wide t, Wide weight) {
      const ConstValues direction = gathered(change, j, change_values);
      if constexpr (requires { term_.linearise(values, direction, x, t, result); }) {
        term_.linearise(values, direction, x, t, zeroed(result));
        add(weight, result, j, out);
      } else {
        const Wide step = difference_step(values, direction);
        const Values shifted = work(psi, shifted_values);
        for (const Wide shift : {step, -step}) {
          for (std::size_t c = 0; c < values.size(); ++c) shifted[c] = values[c] + shift * direction[c];
          term_.apply(ConstValues(shifted), x, t, zeroed(result));
          add(weight / (2 * shift), result, j, out);
        }
      }
    });
  }

 private:
  enum Work { psi_values, change_values, shifted_values, result_values, work_values };

  /// Balances truncation and round-off in a central difference.
  static Wide difference_step(ConstValues psi, ConstValues change) {
    const Wide relative = std::cbrt(std::numeric_limits<Wide>::epsilon());
    const auto length = [](ConstValues values) {
      return std::sqrt(sum_of_squares(values.data(), std::ssize(values)));
    };
    return length(change) > 0 && length(psi) > relative * length(change) * relative
               ? relative * static_cast<Wide>(length(psi) / length(change))
               : relative * relative * relative;
  }

  static Values zeroed(Values values) {
    std::fill(values.begin(), values.end(), Wide(0));
    return values;
  }

  [[nodiscard]] Values work(const Line<Dim, Real>& line, Work which) const {
    return {work_.of(line.thread)[which], slot(this->components())};
  }

  [[nodiscard]] Values gathered(const Line<Dim, Real>& line, Index j, Work which) const {
    const Values values = work(line, which);
    for (int c = 0; c < this->components(); ++c) values[slot(c)] = line.values(c)[j];
    return values;
  }

  void add(Wide weight, ConstValues values, Index j, Strided<Complex> out) const {
    for (int c = 0; c < this->components(); ++c) out[c][j] += Complex(weight * values[slot(c)]);
  }

  /// Calls visit(j, psi, x, time, weight) for each of the kick's samples in turn, and each point.
  template <std::invocable<Index, Values, const Position&, Wide, Wide> Visit>
  void for_points(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick, const Visit& visit) const {
    for (const auto& [pose, weight] : kick.samples()) {
      if (weight == 0) continue;
      const auto duration = static_cast<Wide>(weight);
      for_turned_points<Wide>(line, pose, [&](Index j, const Position& x, Wide t) {
        visit(j, gathered(line, j, psi_values), x, t, duration);
      });
    }
  }

  N term_;
  Scratch<std::complex<Wide>> work_;
  std::array<const TurnedKick<Dim, T>*, 2> flows_{};
};

}  // namespace rotgpe::detail
