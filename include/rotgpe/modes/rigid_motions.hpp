#pragma once

#include <bitset>
#include <rotgpe/stationary/linearisation.hpp>

namespace rotgpe::detail {

/// The changes of a state under those shifts along an axis, and turns about one, that are symmetries of the
/// equation. They are zero modes, although the grid resists them slightly. Collective.
template <int Dim, RealScalar Real>
class RigidMotions {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Field = Buffer<Complex>;

 public:
  /// Evaluate the Linearisation afterwards.
  explicit RigidMotions(Linearisation<Dim, Real>& linearisation)
      : linearisation_(linearisation), algebra_(linearisation.algebra()) {
    const std::vector<bool> symmetric = find_symmetries();
    for (int c = 0; c < linearisation.components(); ++c) {
      Charges::Vector alone(slot(linearisation.components()));
      alone[slot(c)] = 1;
      Field phase = algebra_.zeros();
      linearisation.add_multiples(phase.data(), {0, 1}, alone, linearisation.psi());
      add(std::move(phase), 0);
    }
    // What is left of a motion that maps the state to itself is the grid's error.
    constexpr T least_change = T(1e-2);
    const T length = algebra_.norm(linearisation.psi());
    std::vector<Field> motions = motions_of(linearisation.psi());
    for (std::size_t k = 0; k < motions.size(); ++k) {
      if (symmetric[k]) add(std::move(motions[k]), least_change * length);
    }
  }

  /// Orthonormal. It starts with the changes of the components' phases.
  [[nodiscard]] const std::vector<Field>& basis() const { return basis_; }

  /// Whether a unit vector lies nearly in the span.
  [[nodiscard]] bool contain(const Complex* change) const {
    constexpr T nearly_all = T(0.9);
    return square_within(change) > nearly_all;
  }

 private:
  [[nodiscard]] const Grid<Dim, Real>& grid() const { return linearisation_.state().grid(); }

  [[nodiscard]] T square_within(const Complex* change) const {
    const std::vector<T> overlaps = algebra_.overlaps(basis_, {change});
    return std::inner_product(overlaps.begin(), overlaps.end(), overlaps.begin(), T(0));
  }

  void add(Field motion, T least_length) {
    if (algebra_.dot(motion.data(), motion.data()) - square_within(motion.data()) <=
        least_length * least_length)
      return;
    if (algebra_.orthonormalise(motion.data(), basis_)) basis_.push_back(std::move(motion));
  }

  /// A symmetry exerts no force on any state. So it asks packets that, unlike psi, the grid holds perfectly.
  std::vector<bool> find_symmetries() {
    constexpr int packets = 2;  // one might feel no force by chance
    const T no_force = std::max<T>(1e-8, 2 * std::numeric_limits<Real>::epsilon());
    // Under Rashba's or Dresselhaus's coupling the spin turns along. The basis has the phases for that.
    constexpr std::array<T, 3> spin_turns = {0, 1, -1};
    std::vector<std::bitset<spin_turns.size()>> broken(Dim * (Dim + 1) / 2);
    Field packet = algebra_.zeros();
    Field image = algebra_.zeros();
    for (int number = 0; number < packets; ++number) {
      write_packet(number, packet.data());
      linearisation_.apply_hamiltonian(packet.data(), image.data());
      const std::vector<Field> motions = motions_of(packet.data());
      const T torque = spin_torque(packet.data(), image.data());
      for (std::size_t k = 0; k < motions.size(); ++k) {
        const T force = algebra_.dot(motions[k].data(), image.data());
        const T limit = no_force * algebra_.norm(motions[k].data()) * algebra_.norm(image.data());
        for (std::size_t s = 0; s < spin_turns.size(); ++s) {
          if (std::abs(force + (k == slot(Dim) ? spin_turns[s] * torque : 0)) > limit) broken[k].set(s);
        }
      }
    }
    std::vector<bool> symmetric(broken.size());
    for (std::size_t k = 0; k < broken.size(); ++k) symmetric[k] = !broken[k].all();
    return symmetric;
  }

  /// <i f_z packet, image>.
  [[nodiscard]] T spin_torque(const Complex* packet, const Complex* image) const {
    const int components = linearisation_.components();
    Charges::Vector m(slot(components));
    for (int c = 0; c < components; ++c) m[slot(c)] = (components - 1) / 2.0L - c;
    Field turn = algebra_.zeros();
    linearisation_.add_multiples(turn.data(), {0, 1}, m, packet);
    return algebra_.dot(turn.data(), image);
  }

  /// A Gaussian with psi's mass that is off centre, moving and tilted, and as far from the box's edge as its
  /// spectrum is from the highest wavenumber.
  void write_packet(int number, Complex* packet) const {
    constexpr double tilt = 0.15;
    for (int c = 0; c < linearisation_.components(); ++c) {
      std::array<double, slot(Dim)> widths{};
      std::array<std::complex<double>, slot(Dim)> slopes{};
      for (int l = 0; l < Dim; ++l) {
        const Axis<Real> axis = grid().axis(l);
        widths[slot(l)] = std::sqrt(static_cast<double>(axis.half_width / axis.highest_wavenumber()));
        slopes[slot(l)] = noise_at(slot((number * most_components + c) * Dim + l)) / 2.0;
      }
      for (Index i = 0; i < grid().local_size(); ++i) {
        const Point<Dim, Real> x = grid().lagrangian_point(i);
        std::complex<double> exponent = 0;
        double earlier = 0;
        for (int l = 0; l < Dim; ++l) {
          const double y = static_cast<double>(x[l]) / widths[slot(l)];
          exponent += (slopes[slot(l)] + tilt * earlier - y / 2) * y;
          earlier += y;
        }
        packet[c * grid().local_size() + i] = Complex(std::exp(exponent));
      }
    }
    algebra_.scale(packet, algebra_.norm(linearisation_.psi()) / algebra_.norm(packet));
  }

  /// The derivatives under a shift by each half-width, and then under a turn in each plane. Walls count as
  /// periodic: a cloud that touches them does not move freely anyway.
  [[nodiscard]] std::vector<Field> motions_of(const Complex* field) {
    std::vector<Field> motions(Dim);
    for (int l = 0; l < Dim; ++l) motions[slot(l)] = derivative(field, l);
    for (int l = 0; l < Dim; ++l) {
      for (int m = 0; m < l; ++m) {
        Field turn = algebra_.zeros();
        for (Index i = 0; i < algebra_.size(); ++i) {
          const Point<Dim, Real> x = grid().lagrangian_point(i % grid().local_size());
          turn[i] = x[l] * motions[slot(m)][i] - x[m] * motions[slot(l)][i];
        }
        motions.push_back(std::move(turn));
      }
    }
    for (int l = 0; l < Dim; ++l) algebra_.scale(motions[slot(l)].data(), grid().axis(l).half_width);
    return motions;
  }

  [[nodiscard]] Field derivative(const Complex* field, int axis) {
    Field result = algebra_.zeros();
    algebra_.copy(field, result.data());
    multiplier_.along(result.data(), axis, [&](const Lines<Dim, Real>& modes) {
      const Index length = modes.batch.length;
      for (Index j = 0; j < modes.batch.count * length; ++j) {
        const Complex factor(0, modes.scale * modes.sweeper.transform(axis).odd_wavenumber(j % length));
        for (int c = 0; c < linearisation_.components(); ++c)
          modes.fields[c][j] = times(factor, modes.fields[c][j]);
      }
    });
    return result;
  }

  Linearisation<Dim, Real>& linearisation_;
  const FieldAlgebra<Real>& algebra_;
  FourierMultiplier<Dim, Real> multiplier_{grid(), linearisation_.components(), 1, Dim};
  std::vector<Field> basis_;
};

}  // namespace rotgpe::detail
