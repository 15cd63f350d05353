#pragma once

#include <functional>
#include <memory>
#include <rotgpe/terms/separable_parts.hpp>
#include <vector>

namespace rotgpe::detail {

/// The potentials on one component, without their types.
template <int Dim, RealScalar Real>
struct PotentialList {
  using Matrix = SquareMatrix<Dim, Time<Real>>;

  std::vector<std::function<void(Time<Real>, Matrix&)>> hessians;  ///< each adds its own at that time
  std::vector<std::unique_ptr<PotentialPart<Dim, Real>>> parts;

  template <Potential P>
  void add(const P& potential, [[maybe_unused]] const Grid<Dim, Real>& grid) {
    if constexpr (QuadraticPotential<P>) {
      hessians.emplace_back([potential](Time<Real> t, Matrix& sum) {
        const auto hessian = potential.hessian(t);
        for (int l = 0; l < Dim; ++l) {
          for (int m = 0; m < Dim; ++m) sum(l, m) += static_cast<Time<Real>>(hessian(l, m));
        }
      });
    } else if constexpr (StoredPotential<P>) {
      parts.push_back(std::make_unique<StoredPart<Dim, Real, P>>(potential, grid));
    } else {
      parts.push_back(std::make_unique<typename PartFor<Dim, Real, P>::Type>(potential, grid));
    }
  }
};

/// Their phase in a kick: a quadratic form in xi, and the other parts. With W(xi, t) = V(R xi, t), it is the
/// sum of weight W over the samples, less weight |grad(W(late) - W(early))|^2 / m for each commutator of Bbk:
/// the paper's (20a), and for quadratic potentials its Appendix B.
template <int Dim, RealScalar Real>
class PotentialSum {
  using T = Time<Real>;
  using Matrix = SquareMatrix<Dim, T>;

 public:
  PotentialSum(PotentialList<Dim, Real> list, T particle_mass)
      : list_(std::move(list)), particle_mass_(particle_mass) {
    for (const auto& part : list_.parts) (part->is_table() ? has_table_ : has_function_) = true;
  }

  [[nodiscard]] bool is_quadratic() const { return list_.parts.empty(); }
  [[nodiscard]] bool has_table() const { return has_table_; }
  [[nodiscard]] bool has_function() const { return has_function_; }
  [[nodiscard]] const auto& parts() const { return list_.parts; }

  /// Of the quadratic potentials, in xi.
  [[nodiscard]] Matrix hessian(const Pose<Dim, T>& pose) const {
    Matrix sum = Matrix::Zero();
    for (const auto& add_hessian : list_.hessians) add_hessian(pose.time, sum);
    for (int l = 0; l < Dim; ++l) {
      for (int m = 0; m < l; ++m) sum(l, m) = sum(m, l) = (sum(l, m) + sum(m, l)) / 2;
    }
    return product(transposed(pose.turn), product(sum, pose.turn));
  }

  void prepare(const TurnedKick<Dim, T>& kick) {
    kick_ = &kick;
    Matrix form = Matrix::Zero();
    for (const auto& sample : kick.samples()) add(form, sample.weight / 2, hessian(sample.pose));
    Matrix* change = hessian_changes_.data();
    for (const auto& commutator : kick.commutators()) {
      *change = hessian(commutator.late);
      add(*change, -1, hessian(commutator.early));
      if (!has_function_) add(form, -commutator.weight / particle_mass_, product(*change, *change));
      ++change;
    }
    for (int k = 0; k < Dim * Dim; ++k) form_.data()[k] = static_cast<Real>(form.data()[k]);
  }

  /// The quadratic form along the line.
  [[nodiscard]] LinePolynomial<Real> polynomial(const Line<Dim, Real>& line) const {
    const Point<Dim, Real> half_slope = image(form_, line.origin);
    LinePolynomial<Real> result{.linear = 2 * half_slope[line.axis],
                                .quadratic = form_(line.axis, line.axis)};
    for (int l = 0; l < Dim; ++l) result.constant += line.origin[l] * half_slope[l];
    return result;
  }

  /// Adds all that polynomial() leaves out.
  void add_parts(const Line<Dim, Real>& line, Real* phase, const Scratch<Point<Dim, T>>& scratch) const {
    for (const auto& part : list_.parts) part->add_phase_on_grid(line, *kick_, phase);
    if (!has_function_) return;
    // |grad D|^2 has cross terms, so all gradients are summed first.
    const Matrix* change = hessian_changes_.data();
    for (const auto& commutator : kick_->commutators()) {
      Point<Dim, T>* gradients = scratch.of(line.thread)[0];
      Point<Dim, Real> xi = line.origin;
      for (Index j = 0; j < line.size; ++j) {
        xi[line.axis] = line.xi[j];
        gradients[j] = image(*change, xi);
      }
      for (const auto& part : list_.parts) {
        part->add_gradient(line, commutator.late, 1, gradients);
        part->add_gradient(line, commutator.early, -1, gradients);
      }
      for (Index j = 0; j < line.size; ++j)
        phase[j] -= static_cast<Real>(commutator.weight / particle_mass_ *
                                      dot(gradients[j].data(), gradients[j].data(), Dim));
      ++change;
    }
  }

  /// Adds the phase of the functions alone, on a line that need not be the grid's.
  void add_functions(const Line<Dim, Real>& line, Real* phase) const {
    for (const auto& part : list_.parts) {
      if (!part->is_table()) part->add_phase(line, *kick_, phase);
    }
  }

  /// The gradient of the phase at a point between the outermost ones, commutators aside: how far the kick
  /// shifts k there.
  [[nodiscard]] std::array<T, slot(Dim)> impulse(const Point<Dim, Real>& xi,
                                                 const Grid<Dim, Real>& grid) const {
    const Point<Dim, Real> half_slope = image(form_, xi);
    std::array<T, slot(Dim)> gradient{};
    for (int l = 0; l < Dim; ++l) gradient[slot(l)] = 2 * half_slope[l];
    for (int l = 0; l < Dim && has_function_; ++l) {
      if (grid.axis(l).points == 1) continue;
      const Real step =
          grid.axis(l).spacing() / (xi[l] < 0 ? 4 : -4);  // inwards, where a callable is defined
      const std::array along{xi[l], xi[l] + step};
      Line<Dim, Real> line{.axis = l, .size = 2, .origin = xi, .xi = along.data()};
      line.origin[l] = 0;
      std::array<Real, 2> phase{};
      add_functions(line, phase.data());
      gradient[slot(l)] += (phase[1] - phase[0]) / step;
    }
    for (const auto& part : list_.parts) {
      const Point<Dim, Real> slope = part->stored_slope(xi);
      for (int l = 0; l < Dim; ++l) gradient[slot(l)] += kick_->weight * slope[l];
    }
    return gradient;
  }

 private:
  static void add(Matrix& sum, T weight, const Matrix& matrix) {
    for (int k = 0; k < Dim * Dim; ++k) sum.data()[k] += weight * matrix.data()[k];
  }

  PotentialList<Dim, Real> list_;
  T particle_mass_;
  bool has_table_ = false;
  bool has_function_ = false;
  const TurnedKick<Dim, T>* kick_ = nullptr;
  SquareMatrix<Dim, Real> form_ = SquareMatrix<Dim, Real>::Zero();
  std::array<Matrix, 2> hessian_changes_{Matrix::Zero(), Matrix::Zero()};
};

}  // namespace rotgpe::detail
