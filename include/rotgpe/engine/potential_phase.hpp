#pragma once

#include <functional>
#include <memory>
#include <rotgpe/engine/potential_terms.hpp>
#include <vector>

namespace rotgpe::detail {

/// The potentials on one component, as the phase of a kick: a quadratic form in xi, plus the other terms.
template <int Dim, RealScalar Real>
class PotentialPhase {
  using T = Time<Real>;
  using Matrix = SquareMatrix<Dim, T>;

 public:
  explicit PotentialPhase(T particle_mass) : particle_mass_(particle_mass) {}

  template <Potential P>
  void add(const P& potential, [[maybe_unused]] const Grid<Dim, Real>& grid) {
    if constexpr (QuadraticPotential<P>) {
      hessians_.emplace_back([potential](T t) -> Matrix { return potential.hessian(t).template cast<T>(); });
    } else if constexpr (StoredPotential<P>) {
      terms_.push_back(std::make_unique<StoredTerm<Dim, Real, P>>(potential, grid));
    } else {
      terms_.push_back(std::make_unique<PointwiseTerm<Dim, Real, P>>(potential, grid));
      pointwise_terms_.push_back(terms_.back().get());
    }
  }

  [[nodiscard]] bool has_terms() const { return !terms_.empty(); }
  [[nodiscard]] bool has_pointwise_term() const { return !pointwise_terms_.empty(); }

  void require_turnable() const {
    for (const auto& term : terms_) term->require_turnable();
  }

  void prepare_axis(int axis) {
    for (const auto& term : terms_) term->prepare_axis(axis);
  }

  void prepare(const TurnedKick<Dim, T>& kick) {
    Matrix form = Matrix::Zero();
    for (const auto& sample : kick.samples) form += sample.weight / 2 * hessian(sample.pose);
    for (std::size_t k = 0; k < kick.commutators.size(); ++k) {
      const auto& commutator = kick.commutators[k];
      const Matrix& change = hessian_changes_.at(k) = hessian(commutator.late) - hessian(commutator.early);
      if (pointwise_terms_.empty()) form -= commutator.weight / particle_mass_ * change * change;
    }
    form_ = form.template cast<Real>();
  }

  /// The quadratic form along the line.
  [[nodiscard]] LinePolynomial<Real> polynomial(const Line<Dim, Real>& line) const {
    const Point<Dim, Real> image = form_ * line.origin;
    return {.constant = line.origin.dot(image),
            .linear = 2 * image[line.axis],
            .quadratic = form_(line.axis, line.axis)};
  }

  /// Adds all that polynomial() leaves out. `gradients` is scratch space for one line.
  void add_terms(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick, Real* phase,
                 Point<Dim, T>* gradients) const {
    for (const auto& term : terms_) term->add_phase(line, kick, phase);
    if (pointwise_terms_.empty()) return;
    // |grad D|^2 has cross terms, so all gradients are summed first.
    for (std::size_t k = 0; k < kick.commutators.size(); ++k) {
      const auto& commutator = kick.commutators[k];
      const Point<Dim, T> at_origin = hessian_changes_[k] * line.origin.template cast<T>();
      for (Index j = 0; j < line.size; ++j) {
        gradients[j] = at_origin + static_cast<T>(line.xi[j]) * hessian_changes_[k].col(line.axis);
      }
      for (const auto& term : terms_) {
        term->add_gradient(line, commutator.late, 1, gradients);
        term->add_gradient(line, commutator.early, -1, gradients);
      }
      const T weight = commutator.weight / particle_mass_;
      for (Index j = 0; j < line.size; ++j)
        phase[j] -= static_cast<Real>(weight * gradients[j].squaredNorm());
    }
  }

  /// The phase of the pointwise terms alone, on a line that need not be the grid's.
  void write_pointwise(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick, Real* phase) const {
    std::fill_n(phase, line.size, Real(0));
    for (const auto* term : pointwise_terms_) term->add_phase(line, kick, phase);
  }

  /// The gradient of the phase at a point between the outermost ones, commutators aside: how far the kick
  /// shifts k there.
  [[nodiscard]] Point<Dim, T> impulse(const Point<Dim, Real>& xi, const TurnedKick<Dim, T>& kick,
                                      const Grid<Dim, Real>& grid) const {
    Point<Dim, Real> gradient = 2 * form_ * xi;
    for (int l = 0; l < Dim && has_pointwise_term(); ++l) {
      if (grid.axis(l).points == 1) continue;
      const Real step =
          grid.axis(l).spacing() / (xi[l] < 0 ? 4 : -4);  // inwards, where a callable is defined
      const std::array along{xi[l], xi[l] + step};
      Line<Dim, Real> line{.axis = l, .size = 2, .origin = xi, .xi = along.data()};
      line.origin[l] = 0;
      std::array<Real, 2> phase{};
      write_pointwise(line, kick, phase.data());
      gradient[l] += (phase[1] - phase[0]) / step;
    }
    for (const auto& term : terms_) gradient += static_cast<Real>(kick.weight) * term->stored_slope(xi);
    return gradient.template cast<T>();
  }

  /// Adds the centres of beams in xi, at the kick's first sample.
  void add_peaks(const TurnedKick<Dim, T>& kick, std::vector<Point<Dim, T>>& peaks) const {
    for (const auto* term : pointwise_terms_) {
      const auto peak = term->peak(kick.samples.front().pose);
      if (peak && std::find(peaks.begin(), peaks.end(), *peak) == peaks.end()) peaks.push_back(*peak);
    }
  }

 private:
  /// Of the quadratic potentials, in xi.
  [[nodiscard]] Matrix hessian(const Pose<Dim, T>& pose) const {
    Matrix sum = Matrix::Zero();
    for (const auto& hessian_at : hessians_) sum += hessian_at(pose.time);
    return pose.turn.transpose() * ((sum + sum.transpose()) / 2) * pose.turn;
  }

  T particle_mass_;
  std::vector<std::function<Matrix(T)>> hessians_;
  std::vector<std::unique_ptr<PotentialTerm<Dim, Real>>> terms_;
  std::vector<const PotentialTerm<Dim, Real>*> pointwise_terms_;
  SquareMatrix<Dim, Real> form_ = SquareMatrix<Dim, Real>::Zero();
  std::array<Matrix, 2> hessian_changes_{Matrix::Zero(), Matrix::Zero()};
};

}  // namespace rotgpe::detail
