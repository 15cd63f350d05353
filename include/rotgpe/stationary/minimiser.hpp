#pragma once

#include <bit>
#include <rotgpe/stationary/iterate.hpp>
#include <rotgpe/stationary/kinetic_filter.hpp>
#include <rotgpe/stationary/turner.hpp>

namespace rotgpe::detail {

/// Preconditioned conjugate gradients under the Constraints, after X. Antoine, A. Levitt and Q. Tang,
/// J. Comput. Phys. (2017). It holds 4.5 fields beside the state. An iteration costs four
/// transforms, and under rotation two more along one axis; the line search needs none, because the linear
/// part of H psi moves with psi.
template <int Dim, RealScalar Real>
class Minimiser {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Current = Iterate<Dim, Real>;

 public:
  explicit Minimiser(Functional<Dim, Real>& functional)
      : functional_(functional),
        current_{functional},
        filter_(functional),
        direction_(functional.template field<Complex>()),
        work_(functional.template field<Complex>()),
        preconditioned_(functional.template field<Complex>()) {}

  [[nodiscard]] const Diagnostics<T>& diagnostics() const { return current_.diagnostics; }

  /// Whether several line searches in a row have found nothing lower.
  [[nodiscard]] bool is_stuck() const { return failed_searches_ >= 4; }

  /// Works on this state, in place, from now on. If it is not kept real, round-off starts the phases of wells
  /// that barely touch on a walk of thousands of iterations.
  void start(State<Dim, Real>& state, const ResidualGoal<T>& goal, bool keep_real) {
    if (keep_real) state.values().imag().setZero();
    keep_real_ = keep_real;
    goal_ = goal;
    current_.psi = state.values().data();
    iterations_ = 0;
    failed_searches_ = 0;
    previous_product_ = 0;
    step_ = 0;
    refresh();
  }

  /// Makes diagnostics() exact, by dropping the round-off that H psi has gathered.
  void refresh() {
    current_.refresh();
    current_.write_residual(residual());
  }

  void iterate() {
    const T slope = choose_direction();
    if (slope < 0) {
      functional_.apply_kinetic(direction_.data(), linear_on_direction());
      functional_.add_pointwise(direction_.data(), linear_on_direction());
      search_line(slope);
    }
    // A refresh also adapts the preconditioner, which matters most at first.
    ++iterations_;
    if (!(slope < 0) || iterations_ % 64 == 0 || (iterations_ > 2 && std::has_single_bit(iterations_))) {
      refresh();
    } else {
      current_.write_residual(residual());
    }
  }

  /// The energy's derivative under a turn about the axis of rotation.
  struct Torque {
    T value = 0;
    T variance = 0;  ///< of L_z; a turn by a small angle changes psi / |psi| by the angle times its root
  };

  [[nodiscard]] Torque torque(Turner<Dim, Real>& turner) {
    const Complex* psi = current_.psi;
    const Complex* residual = this->residual();
    Complex* turned = current_.linear.data();  // which the refresh below restores
    turner.apply(psi, turned);
    Torque result;
    const auto integrals =
        functional_.pooled(functional_.template integrate<4>([&](int /*c*/, Index begin, Index end) {
          std::array<T, 4> sums{};
          for (Index i = begin; i < end; ++i) {
            const auto change = widened(turned[i]);
            sums[0] -= 2 * times(std::conj(change), widened(residual[i])).imag();
            sums[1] += squared_modulus(change);
            sums[2] += real_product(widened(psi[i]), change);
            sums[3] += squared_modulus(widened(psi[i]));
          }
          return sums;
        }));
    for (const auto& [derivative, square, mean, mass] : integrals) {
      result.value += derivative;
      result.variance += (square - mean * mean / mass) / functional_.total_mass();
    }
    refresh();
    return result;
  }

  void turn(Turner<Dim, Real>& turner, T angle) {
    turner.turn(current_.psi, angle);
    previous_product_ = 0;
    refresh();
  }

 private:
  static constexpr T shift_per_scale = T(0.6);  // alpha; a first step of as much is a time of 1 / scale

  // A line search needs no residual, so these two share a field.
  [[nodiscard]] Complex* residual() { return work_.data(); }
  [[nodiscard]] Complex* linear_on_direction() { return work_.data(); }

  struct Trial {
    T step = 0;
    T slope = 0;  // half the energy's derivative
  };

  /// The factor S of the preconditioner on one range of a field. S^-2 = 1 + (U + f - mu)_+ / alpha damps the
  /// outskirts. A change of the modulus also costs interaction energy, unlike one of the phase, so there S^-2
  /// has 2 f / alpha more: this gives the soft motions of vortices their due.
  struct Damping {
    using Values =
        Eigen::Array<Real, Eigen::Dynamic, 1, Eigen::ColMajor, Functional<Dim, Real>::longest_range>;

    Values of_phase;
    Values of_modulus;
    const Complex* psi;
    Real per_amplitude;  // 1 / the root of the mean density

    /// S times a change at point j of the range.
    [[nodiscard]] Complex operator()(Index j, const Complex& change) const {
      constexpr Real tiny = std::numeric_limits<Real>::epsilon() * std::numeric_limits<Real>::epsilon();
      const Complex shape = per_amplitude * psi[j];
      const Real along =
          (of_modulus[j] - of_phase[j]) / (squared_modulus(shape) + tiny) * real_product(shape, change);
      return of_phase[j] * change + along * shape;
    }
  };

  [[nodiscard]] Damping damping(int c, Index begin, Index end, T shift) {
    using Range = Eigen::Map<const Eigen::Array<Real, Eigen::Dynamic, 1>>;
    const Range u(functional_.potential() + begin, end - begin);
    const Range f(current_.f.data() + begin, end - begin);
    const auto alpha = static_cast<Real>(shift);
    const typename Damping::Values stiffness =
        alpha + (u + f - static_cast<Real>(diagnostics().of(c).mu)).max(Real(0));
    const T volume = functional_.grid().cell_volume() * static_cast<T>(functional_.grid().size());
    return {(alpha / stiffness).sqrt(), (alpha / (stiffness + 2 * f.max(Real(0)))).sqrt(),
            current_.psi + begin, static_cast<Real>(std::sqrt(volume / functional_.mass(c)))};
  }

  /// Writes S (alpha + K)^-1 S times the residual, which has the unit of psi. The product damps short waves
  /// in the outskirts twice, which an added Jacobi term makes up for.
  void precondition() {
    std::vector<T> alphas;
    for (const auto& part : diagnostics().components) alphas.push_back(shift_per_scale * part.scale);
    const auto gain_of = [&](int c) { return moves_[slot(c)] ? static_cast<Real>(1 / alphas[slot(c)]) : 0; };
    const Complex* r = residual();
    Complex* z = preconditioned_.data();
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const Damping s = damping(c, begin, end, alphas[slot(c)]);
      const Real gain = gain_of(c);
      for (Index i = begin; i < end; ++i) z[i] = s(i - begin, gain * r[i]);
    });
    filter_.smooth(z, alphas);
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const Damping s = damping(c, begin, end, alphas[slot(c)]);
      const auto stiffest = static_cast<Real>(functional_.kinetic().bandwidth(c) / alphas[slot(c)]);
      const Real gain = gain_of(c);
      for (Index i = begin; i < end; ++i) {
        const Real square = s.of_phase[i - begin] * s.of_phase[i - begin];
        z[i] = s(i - begin, z[i]) + gain * square / (1 + stiffest * square) * r[i];
      }
      for (Index i = begin; keep_real_ && i < end; ++i) z[i].imag(0);
    });
  }

  /// Polak and Ribiere's direction, made tangent. Returns the slope along it.
  T choose_direction() {
    const Complex* psi = current_.psi;
    const Complex* residual = this->residual();
    const Complex* z = preconditioned_.data();
    Complex* p = direction_.data();
    if (std::exchange(moves_, components_to_move(diagnostics(), goal_)) != moves_) previous_product_ = 0;
    T with_previous = 0;
    for (const auto& part : functional_.overlap(residual, z)) with_previous += part[0];
    precondition();
    enum : std::size_t { psi_psi, psi_z, psi_p, residual_z, residual_p };
    const auto products = functional_.template integrate<5>([&](int /*c*/, Index begin, Index end) {
      std::array<T, 5> sums{};
      for (Index i = begin; i < end; ++i) {
        const auto value = widened(psi[i]);
        const auto gradient = widened(residual[i]);
        sums[psi_psi] += squared_modulus(value);
        sums[psi_z] += real_product(value, widened(z[i]));
        sums[psi_p] += real_product(value, widened(p[i]));
        sums[residual_z] += real_product(gradient, widened(z[i]));
        sums[residual_p] += real_product(gradient, widened(p[i]));
      }
      return sums;
    });
    T product = 0;
    T old_slope = 0;
    for (const auto& sums : products) {
      product += sums[residual_z];
      old_slope += sums[residual_p];
    }
    T beta = previous_product_ > 0 ? std::max(T(0), (product - with_previous) / previous_product_) : 0;
    if (beta * old_slope > product / 2) beta = 0;
    previous_product_ = product;
    std::vector<T> overlaps = functional_.column(products, psi_z);
    for (std::size_t c = 0; c < overlaps.size(); ++c) overlaps[c] -= beta * products[c][psi_p];
    const std::vector<T> normals =
        functional_.constraints().multipliers(overlaps, functional_.column(products, psi_psi));
    masses_ = functional_.template integrate<3>([&](int c, Index begin, Index end) {
      const auto normal = static_cast<Real>(normals[slot(c)]);
      const auto kept = static_cast<Real>(beta);
      for (Index i = begin; i < end; ++i) p[i] = kept * p[i] - z[i] + normal * psi[i];
      return std::array{T(0), T(0), sum_of_squares(p + begin, end - begin)};
    });
    for (std::size_t c = 0; c < masses_.size(); ++c) {
      masses_[c][0] = products[c][psi_psi];
      masses_[c][1] = 2 * (normals[c] * products[c][psi_psi] - overlaps[c]);
    }
    return beta * old_slope - product;
  }

  /// The line is psi(t) = scale(t) (psi(0) + t direction).
  [[nodiscard]] std::vector<T> scales(T step) const {
    std::vector<T> masses(masses_.size());
    for (std::size_t c = 0; c < masses.size(); ++c)
      masses[c] = std::max(T(0), masses_[c][0] + step * (masses_[c][1] + step * masses_[c][2]));
    return functional_.constraints().scales(masses);
  }

  Trial move(T from, T to) {
    Complex* psi = current_.psi;
    Complex* linear = current_.linear.data();
    const Complex* p = direction_.data();
    const Complex* linear_p = linear_on_direction();
    const std::vector<T> before = from == 0 ? std::vector<T>(masses_.size(), 1) : scales(from);
    const std::vector<T> after = scales(to);
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const auto kept = static_cast<Real>(before[slot(c)] > 0 ? after[slot(c)] / before[slot(c)] : 0);
      const auto added = static_cast<Real>(after[slot(c)] * (to - from));
      for (Index i = begin; i < end; ++i) {
        psi[i] = kept * psi[i] + added * p[i];
        linear[i] = kept * linear[i] + added * linear_p[i];
      }
    });
    const auto integrals = current_.evaluate(p);
    Trial trial{to};
    for (int c = 0; c < functional_.components(); ++c) {
      const auto& sums = integrals[slot(c)];
      const T mu = diagnostics().of(c).mu;
      trial.slope += after[slot(c)] * (sums[Current::along_gradient] - mu * sums[Current::along_psi]);
    }
    return trial;
  }

  /// Finds a zero of the slope by secants. Near a minimum, differences of the energy are lost in round-off
  /// long before the slope is, so the energy only tells whether a step went over a ridge.
  void search_line(T first_slope) {
    T longest = std::numeric_limits<Real>::max();
    for (const auto& mass : functional_.pooled(masses_)) {
      // A quarter of a radian, so as not to leap out of a metastable state's basin.
      if (mass[2] > 0) longest = std::min(longest, std::sqrt(mass[0] / mass[2]) / 4);
    }
    const T ceiling = diagnostics().energy + diagnostics().energy_noise;
    const auto secant = [](const Trial& a, const Trial& b) {
      return a.step + (b.step - a.step) * a.slope / (a.slope - b.slope);
    };
    Trial low{0, first_slope};
    Trial high;
    Trial here;
    T next = std::min(longest, step_ > 0 ? step_ : shift_per_scale);
    constexpr int most_trials = 12;
    for (int trials = 1; trials <= most_trials; ++trials) {
      here = move(here.step, next);
      const bool risen = diagnostics().energy > ceiling;
      const bool flat = std::abs(here.slope) <= (trials == 1 ? T(0.01) : T(0.1)) * -first_slope;
      if (!risen && (flat || trials == most_trials || (here.slope < 0 && here.step >= longest))) {
        step_ = here.step;
        failed_searches_ = 0;
        return;
      }
      const Trial before = low;
      (risen || here.slope > 0 ? high : low) = here;
      if (high.step == 0) {
        next = std::min({longest, 8 * low.step, low.slope > before.slope ? secant(before, low) : longest});
      } else {
        const T margin = (high.step - low.step) / (trials == 1 ? 100 : 10);
        next = high.slope > 0 ? std::clamp(secant(low, high), low.step + margin, high.step - margin)
                              : (low.step + high.step) / 2;
      }
    }
    move(here.step, low.step);
    step_ = 0;
    previous_product_ = 0;
    ++failed_searches_;
  }

  Functional<Dim, Real>& functional_;
  Current current_;
  KineticFilter<Dim, Real> filter_;
  Buffer<Complex> direction_;
  Buffer<Complex> work_;
  Buffer<Complex> preconditioned_;
  std::vector<std::array<T, 3>> masses_;  // of psi(0) + t direction, as polynomials in t
  ResidualGoal<T> goal_;
  bool keep_real_ = false;
  std::vector<bool> moves_;
  std::uint64_t iterations_ = 0;
  int failed_searches_ = 0;
  T previous_product_ = 0;  // of the residual with its preconditioned self; 0 forgets the direction
  T step_ = 0;
};

}  // namespace rotgpe::detail
