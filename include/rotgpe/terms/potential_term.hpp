#pragma once

#include <rotgpe/terms/phase_term.hpp>
#include <rotgpe/terms/potential_sum.hpp>

namespace rotgpe::detail {

/// phi = V(R xi, t), as in the paper's (8b), for all of an equation's potentials together, since Bbk's
/// commutator is not additive.
template <int Dim, RealScalar Real>
class PotentialTerm final : public PhaseTerm<Dim, Real> {
  using T = Time<Real>;

 public:
  /// A list and a particle mass for each component. Each check throws if a potential is wrong at a time.
  [[gnu::cold]] PotentialTerm(std::vector<PotentialList<Dim, Real>> lists, const std::vector<T>& masses,
                              std::vector<std::function<void(T)>> checks, const Setting<Dim, Real>& setting)
      : PhaseTerm<Dim, Real>(setting, {.energy = potential_part, .linear = true}),
        grid_(setting.grid()),
        checks_(std::move(checks)),
        gradients_(setting.template scratch<Point<Dim, T>>(1)) {
    sums_.reserve(lists.size());
    for (std::size_t c = 0; c < lists.size(); ++c) sums_.emplace_back(std::move(lists[c]), masses[c]);
  }

  [[nodiscard]] const PotentialSum<Dim, Real>& of(int component) const { return sums_[slot(component)]; }

  /// Whether that holds for any component.
  [[nodiscard]] bool any(bool (PotentialSum<Dim, Real>::*holds)() const) const {
    for (const auto& sum : sums_) {
      if ((sum.*holds)()) return true;
    }
    return false;
  }

  void require_turnable() const {
    for (const auto& sum : sums_) {
      for (const auto& part : sum.parts()) part->require_turnable();
    }
  }

  void start(const Frame<T>& frame) override {
    if (frame.start.angle != 0) require_turnable();
  }

  /// Collective the first time for each axis.
  void prepare(const TurnedKick<Dim, T>& kick, int axis) override {
    PhaseTerm<Dim, Real>::prepare(kick, axis);
    if (axis != no_axis) {
      for (const auto& sum : sums_) {
        for (const auto& part : sum.parts()) {
          if (!axis_prepared_[slot(axis)]) part->prepare_axis(axis);
          part->prepare(kick);
        }
      }
      axis_prepared_[slot(axis)] = true;
    }
    for (const auto& check : checks_) check(kick.pose().time);
    for (auto& sum : sums_) sum.prepare(kick);
  }

  /// From one point in the box's centre.
  void rehearse() const override {
    Line<Dim, Real> centre{.size = 1, .origin = Point<Dim, Real>::Zero()};
    for (int l = 0; l < Dim; ++l) centre.origin[l] = grid_.axis(l).coordinate(grid_.axis(l).points / 2);
    const Real along = std::exchange(centre.origin[0], Real(0));
    centre.xi = &along;
    Real phase = 0;
    for (const auto& sum : sums_) sum.add_functions(centre, &phase);
  }

  void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases) const override {
    for (int c = 0; c < this->components(); ++c) write_phase(psi, c, 0, phases[c], true);
  }

  /// Writes phi + cubic |psi_c|^2, whose quadratic part is one polynomial, or adds it if `onto_others`.
  void write_phase(const Line<Dim, Real>& psi, int component, Real cubic, Real* phase,
                   bool onto_others) const {
    const PotentialSum<Dim, Real>& sum = of(component);
    if (!sum.is_quadratic()) {
      if (!std::exchange(onto_others, true)) std::fill_n(phase, psi.size, Real(0));
      sum.add_parts(psi, phase, gradients_);
    }
    LinePolynomial<Real> polynomial = sum.polynomial(psi);
    polynomial.cubic = cubic;
    kernel_->polynomial(phase, onto_others ? phase : nullptr, &polynomial, psi.xi, psi.values(component),
                        psi.size);
  }

 private:
  const Grid<Dim, Real>& grid_;
  std::vector<PotentialSum<Dim, Real>> sums_;
  std::vector<std::function<void(T)>> checks_;
  Scratch<Point<Dim, T>> gradients_;
  std::array<bool, slot(Dim)> axis_prepared_{};
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
