#pragma once

#include <rotgpe/modes/selection.hpp>
#include <rotgpe/stationary/krylov.hpp>

namespace rotgpe::detail {

/// What the eigensolver knows of a state, so that it compiles once for all dimensions.
template <RealScalar Real>
struct ModeOperators {
  FieldAlgebra<Real> algebra;
  typename KrylovSolver<Real>::Map hessian;  ///< A
  typename KrylovSolver<Real>::Map precondition;
  FunctionRef<bool(const std::complex<Real>*)> is_rigid;
};

/// A block Davidson method for A x = omega B x (see RitzPair) on a real basis, which keeps the symmetries of
/// the spectrum: omega is real, or comes with its conjugate. Each unconverged Ritz pair adds a rough solution
/// t of (A - shift B) t = its residual. The shift is the target at first, which as inverse iteration favours
/// every mode near it, and the Ritz value once that is reliable. Collective.
template <RealScalar Real>
class Davidson {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Field = Buffer<Complex>;

 public:
  struct Tolerances {
    double residual;
    double round_off;  ///< no residual need be smaller
  };

  /// Of the Ritz pairs that the last iterate() started from.
  struct Status {
    int unconverged = 0;  ///< zero modes and the first guard included
    double residual = 0;  ///< the largest among the wanted
  };

  Davidson(const ModeOperators<Real>& operators, const ModeCriteria& criteria, const Tolerances& tolerances)
      : operators_(operators), criteria_(criteria), tolerances_(tolerances) {}

  /// Adds a field and i times it to the basis, which as a pair are a mode with v = 0.
  void add_start(Complex* field) {
    append(field);
    algebra_.blend(field, 0, {0, 1}, field);
    append(field);
  }

  /// One Rayleigh-Ritz step, and one correction for each pair that needs it.
  Status iterate() {
    ++iterations_;
    restart(select());
    selection_.emplace(select());
    const Selection& selection = *selection_;
    Status status;
    for (const PrincipalDirection& zero : selection.zero_modes()) status.unconverged += refine(zero) ? 0 : 1;
    for (std::size_t k = 0; k < selection.block(); ++k) {
      const RitzPair& pair = selection.pairs()[k];
      const double residual = write_residual(pair);
      const bool is_wanted = k < selection.wanted();
      if (is_wanted) status.residual = std::max(status.residual, residual);
      if (residual <= (is_wanted ? converged_residual(pair) : reliable_residual(pair))) continue;
      if (k <= selection.wanted()) ++status.unconverged;
      const Strategy strategy = this->strategy();
      if (residual <= strategy.own_shift_from * reliable_residual(pair)) {
        correct(pair.frequency, residual, strategy.at_own_shift);
      } else {
        correct(criteria_.target, residual, strategy.at_target);
      }
    }
    return status;
  }

  [[nodiscard]] const std::vector<PrincipalDirection>& zero_modes() const { return selection_->zero_modes(); }
  [[nodiscard]] std::vector<RitzPair> modes() const { return selection_->listed(problem_); }

  /// |A x - omega B x|. It stays in the solver for a correction.
  double write_residual(const RitzPair& pair) {
    write_combination(pair.p(), pair_.data());
    write_combination(pair.q(), pair_.data() + algebra_.size());
    apply_shifted(pair.frequency, pair_.data(), solver_.right_side());
    return static_cast<double>(pairs_.norm(solver_.right_side()));
  }

  /// Ends the iteration: the basis becomes these fields, in place.
  std::vector<Field> release(const std::vector<Weights>& fields) {
    while (basis_.size() < fields.size()) basis_.push_back(algebra_.zeros());
    std::vector<T> weights(fields.size() * basis_.size());
    for (std::size_t k = 0; k < fields.size(); ++k)
      std::copy(fields[k].begin(), fields[k].end(), &weights[k * basis_.size()]);
    algebra_.recombine(basis_, weights);
    return std::move(basis_);
  }

 private:
  struct Strategy {
    T at_target;  ///< the reduction of the residual by a solve with that shift
    T at_own_shift;
    double own_shift_from;  ///< in reliable residuals
  };

  /// About a minimum, Ritz values only fall towards the lowest modes. Tighter solves then cost more
  /// applications than they save, and looser ones more Rayleigh-Ritz steps.
  static constexpr Strategy at_the_end = {T(0.1), T(0.1), 1};
  /// Inside the spectrum, or about a saddle, what a solve leaves undone breeds spurious Ritz values.
  static constexpr Strategy inside = {T(0.01), T(0.01), 1};
  /// Among dozens of unstable directions those keep coming, and magnify the errors of their neighbours a
  /// hundredfold. They die out once the true modes are finished, so those are hurried.
  static constexpr Strategy among_spurious = {T(1e-3), T(1e-4), 30};
  /// Without spurious values, all modes are long in the block by then.
  static constexpr int patience = 10;
  /// A solve that takes longer has met a mode near its shift, which is as good a correction.
  static constexpr int most_inner_iterations = 500;
  /// Kept beyond the block, so that a few spurious values cannot push a true one out of the basis.
  static constexpr std::size_t least_neighbours = 6;
  /// Of the block's range: less than the mean distance of ten modes.
  static constexpr double reliable_share = 0.1;

  [[nodiscard]] bool fights_spurious() const { return is_inside_ && iterations_ > patience; }

  [[nodiscard]] Strategy strategy() const {
    if (fights_spurious()) return among_spurious;
    return is_inside_ ? inside : at_the_end;
  }

  [[nodiscard]] Selection select() {
    Selection selection(problem_, criteria_, [&](const Weights& weights) {
      write_combination(weights, pair_.data());
      return operators_.is_rigid(pair_.data());
    });
    is_inside_ = is_inside_ || selection.is_saddle();
    return selection;
  }

  /// Keeps the zero modes, each with a partner on which B does not vanish, and the block. Half as many pairs
  /// again keep what is known of its neighbours, which saves up to two thirds of the work.
  void restart(const Selection& selection) {
    std::vector<Weights> kept;
    for (const PrincipalDirection& zero : selection.zero_modes()) {
      kept.push_back(zero.weights);
      kept.push_back(problem_.times_i(zero.weights));
    }
    const std::size_t block = selection.block();
    const std::size_t end = selection.with_twins(block + std::max(block / 2, least_neighbours));
    for (std::size_t first = 0, last = 0; first < end; first = last) {
      last = selection.with_twins(first + 1);
      const std::span<const RitzPair> twins(&selection.pairs()[first], last - first);
      const auto may_be_spurious = [&](const RitzPair& pair) {
        return write_residual(pair) > selection.distance(pair);
      };
      if (first >= block && fights_spurious() && std::all_of(twins.begin(), twins.end(), may_be_spurious))
        continue;
      for (const RitzPair& pair : twins) {
        kept.push_back(pair.p());
        kept.push_back(pair.q());
      }
    }
    const Weights weights = problem_.restrict_to(kept);
    algebra_.recombine(basis_, std::vector<T>(weights.begin(), weights.end()));
  }

  /// Whether a zero mode has converged as an eigenvector of A. If not, corrects it.
  bool refine(const PrincipalDirection& zero) {
    Complex* residual = solver_.right_side();
    pairs_.clear(residual);
    write_combination(zero.weights, pair_.data());
    operators_.hessian(pair_.data(), residual);
    algebra_.add(residual, -zero.curvature, pair_.data());
    const auto length = static_cast<double>(algebra_.norm(residual));
    if (length <= tolerances_.residual) return true;
    correct(0, length, strategy().at_target);
    return false;
  }

  /// |<x, B x>|, by which a residual changes the frequency. A growing mode has none; there it is that of a
  /// phonon as slow.
  [[nodiscard]] double weight_of(const RitzPair& pair) const {
    if (selection_->is_real(pair)) return std::abs(problem_.krein_product(pair, pair));
    return std::min(1.0, std::abs(pair.frequency) / criteria_.scale);
  }

  /// Below this, the frequency is known to a small part of the block's range.
  [[nodiscard]] double reliable_residual(const RitzPair& pair) const {
    const double range = selection_->distance(selection_->pairs()[selection_->block() - 1]);
    return std::max(tolerances_.round_off, reliable_share * range * weight_of(pair));
  }

  /// However loose the tolerance, a frequency must be known not to be 0.
  [[nodiscard]] double converged_residual(const RitzPair& pair) const {
    constexpr double share = 0.01;
    const double needed =
        std::min(share * std::abs(pair.frequency) * weight_of(pair), reliable_residual(pair));
    return std::min(tolerances_.residual, std::max(tolerances_.round_off, needed));
  }

  /// out = (A - shift B) in, for pairs.
  void apply_shifted(std::complex<double> shift, const Complex* in, Complex* out, bool is_q_zero = false) {
    const Index size = algebra_.size();
    on_both(operators_.hessian, in, out, is_q_zero);
    if (shift.imag() != 0) pairs_.add(out, {0, -shift.imag()}, in);
    if (shift.real() == 0) return;
    algebra_.add(out, {0, -shift.real()}, in + size);
    algebra_.add(out + size, {0, shift.real()}, in);
  }

  void on_both(typename KrylovSolver<Real>::Map map, const Complex* in, Complex* out, bool is_q_zero) {
    map(in, out);
    if (is_q_zero) return algebra_.clear(out + algebra_.size());
    map(in + algebra_.size(), out + algebra_.size());
  }

  /// From the residual that was last written, which has this length.
  void correct(std::complex<double> shift, double length, T reduction) {
    pairs_.scale(solver_.right_side(), 1 / length);
    const bool is_q_zero = shift.real() == 0 && algebra_.norm(solver_.right_side() + algebra_.size()) == 0;
    const auto apply = [&](const Complex* in, Complex* out) { apply_shifted(shift, in, out, is_q_zero); };
    const auto transposed = [&](const Complex* in, Complex* out) {
      apply_shifted(std::conj(shift), in, out, is_q_zero);
    };
    const auto precondition = [&](const Complex* in, Complex* out) {
      on_both(operators_.precondition, in, out, is_q_zero);
    };
    typename KrylovSolver<Real>::System system{apply, precondition};
    if (std::abs(shift.imag()) > criteria_.resolution) system.transposed = transposed;
    solver_.solve(system, {reduction, most_inner_iterations}, pair_.data());
    append(pair_.data());
    append(pair_.data() + algebra_.size());
  }

  void append(const Complex* field) {
    Field vector = algebra_.zeros();
    algebra_.copy(field, vector.data());
    if (!algebra_.orthonormalise(vector.data(), basis_)) return;
    Complex* image = solver_.right_side();
    Complex* turned = image + algebra_.size();
    operators_.hessian(vector.data(), image);
    algebra_.blend(turned, 0, {0, 1}, vector.data());
    basis_.push_back(std::move(vector));
    const std::vector<T> products = algebra_.overlaps(basis_, {image, turned});
    problem_.append({products.begin(), products.end()});
  }

  void write_combination(const Weights& weights, Complex* field) const {
    algebra_.clear(field);
    algebra_.add_combination(field, {basis_.data(), weights.size()},
                             std::vector<T>(weights.begin(), weights.end()).data());
  }

  ModeOperators<Real> operators_;
  ModeCriteria criteria_;
  Tolerances tolerances_;
  FieldAlgebra<Real> algebra_ = operators_.algebra;
  FieldAlgebra<Real> pairs_ = algebra_.of_pairs();
  KrylovSolver<Real> solver_{pairs_};
  Field pair_ = pairs_.zeros();
  std::vector<Field> basis_;  // orthonormal
  int iterations_ = 0;
  bool is_inside_ = criteria_.target > 0;
  ProjectedProblem problem_;
  std::optional<Selection> selection_;
};

}  // namespace rotgpe::detail
