#pragma once

// With psi = sqrt(n) exp(i theta), exp(-i theta) grad psi = grad sqrt(n) + i sqrt(n) grad theta. So at every
// point |grad psi|^2 = |q|^2 + |u|^2, with the real part q and the imaginary part u, and nothing is divided
// by the density. Helmholtz's decomposition then splits each mode of u along and across its wavevector.

#include <array>
#include <optional>
#include <rotgpe/analysis/fields.hpp>
#include <rotgpe/operators/equation.hpp>
#include <rotgpe/space/modes.hpp>

namespace rotgpe {

/// For kinetic_spectra().
struct SpectrumOptions {
  std::optional<int> component = {};       ///< by default the sum over all
  std::optional<double> shell_width = {};  ///< by default the widest spacing of an axis' wavenumbers
};

/// Energies per unit of |k|. Entry i holds the modes within half a shell's width of wavenumbers[i].
template <RealScalar Real = double>
struct KineticSpectra {
  Real shell_width = 0;
  RealField<Real> wavenumbers;       ///< 0, 1, 2, ... times shell_width
  RealField<Real> incompressible;    ///< of the part of sqrt(n) v without divergence: vortices, and k = 0
  RealField<Real> compressible;      ///< of the part without curl: sound
  RealField<Real> quantum_pressure;  ///< of grad sqrt(n)

  // Each spectrum's sum times shell_width. The three add up to the kinetic energy.
  Real incompressible_energy = 0;
  Real compressible_energy = 0;
  Real quantum_pressure_energy = 0;
};

namespace detail {

/// Adds up the spectra of one component after another. Collective.
template <int Dim, RealScalar Real>
class ShellSums {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Vector = std::array<std::complex<T>, slot(Dim)>;

 public:
  ShellSums(const Grid<Dim, Real>& grid, std::optional<double> shell_width)
      : grid_(grid),
        width_(shell_width ? *shell_width : widest_mode_spacing()),
        shells_(count_shells()),
        fields_(grid, Clock<T>{}, 2 * Dim),
        sweeper_(grid, 2 * Dim),
        sums_(sweeper_.threads(), parts * shells_) {}

  void add(const Complex* psi, long double particle_mass) {
    weight_ = static_cast<T>(grid_.cell_volume() / (2 * particle_mass));
    for (int l = 0; l < Dim; ++l) differentiate(psi, l);
    split_gradient(psi);
    sweeper_.bind(fields_.values().data());
    for (int l = Dim - 1; l >= 0; --l) {
      sweeper_.sweep(l, [&](const Batch<Real>& batch) {
        transform({sweeper_, l, batch});
        for (Index i = 0; l == 0 && i < batch.count; ++i) add_line(sweeper_.line(l, batch, i));
      });
    }
  }

  [[nodiscard]] KineticSpectra<Real> result() {
    const std::span<long double> total = sums_.total();
    grid_.distribution().sum(total);
    KineticSpectra<Real> out;
    out.shell_width = static_cast<Real>(width_);
    out.wavenumbers.resize(shells_);
    for (Index i = 0; i < shells_; ++i) out.wavenumbers[i] = static_cast<Real>(static_cast<T>(i) * width_);
    const auto write = [&](Part part, RealField<Real>& spectrum) {
      spectrum.resize(shells_);
      long double energy = 0;
      for (Index i = 0; i < shells_; ++i) {
        energy += total[slot(parts * i + part)];
        spectrum[i] = static_cast<Real>(total[slot(parts * i + part)] / width_);
      }
      return require_finite("the kinetic energy", static_cast<Real>(energy));
    };
    out.incompressible_energy = write(incompressible, out.incompressible);
    out.compressible_energy = write(compressible, out.compressible);
    out.quantum_pressure_energy = write(quantum_pressure, out.quantum_pressure);
    return out;
  }

 private:
  enum Part : Index { incompressible, compressible, quantum_pressure, parts };

  [[nodiscard]] Axis<T> axis(int l) const {
    return {grid_.points()[slot(l)], grid_.half_widths()[slot(l)], grid_.bases()[slot(l)]};
  }

  [[nodiscard]] bool has_walls(int l) const { return axis(l).basis == Basis::sine; }
  [[nodiscard]] bool is_flat(int l) const { return axis(l).points == 1 && !has_walls(l) && grid_.size() > 1; }

  [[nodiscard]] T widest_mode_spacing() const {
    T widest = 0;
    for (int l = 0; l < Dim; ++l) {
      if (!is_flat(l)) widest = std::max(widest, pi_v<T> / axis(l).half_width / (has_walls(l) ? 2 : 1));
    }
    return widest;
  }

  [[nodiscard]] Index count_shells() const {
    constexpr T most = 1e8;  // gigabytes of sums: a mistaken unit
    T corner = 0;
    for (int l = 0; l < Dim; ++l) corner = std::hypot(corner, is_flat(l) ? 0 : axis(l).highest_wavenumber());
    if (corner / width_ > most) reject("shell_width is ", width_, ", but must be at least ", corner / most);
    return shell_of(corner) + 1;
  }

  [[nodiscard]] Index shell_of(T wavenumber) const {
    constexpr T nudge = 1e-9;  // a mode on the border goes outwards, whatever its round-off
    return static_cast<Index>(wavenumber / width_ + (T(0.5) + nudge));
  }

  [[nodiscard]] long double* sums_at(T wavenumber, int thread) {
    return sums_.of(thread) + parts * std::min(shell_of(wavenumber), shells_ - 1);
  }

  /// Into field l. The axis' highest mode is a standing wave whose slope vanishes at every point, so its
  /// energy goes straight to the quantum pressure.
  void differentiate(const Complex* psi, int l) {
    Complex* field = fields_.values(l).data();
    std::copy_n(psi, grid_.local_size(), field);
    const AxisTransform<Real>& along = sweeper_.transform(l);
    const Index n = axis(l).points;
    const Index highest = has_walls(l) ? n - 1 : n / 2;
    const T k = has_walls(l) || n % 2 == 0 ? axis(l).highest_wavenumber() : 0;
    sweeper_.bind({field}, 1);
    sweeper_.sweep(l, [&](const Batch<Real>& batch) {
      Complex* modes = modes_of<Dim, Real>({sweeper_, l, batch}, 1).fields[0];
      for (Index i = 0; i < batch.count; ++i) {
        sums_at(k, batch.thread)[quantum_pressure] +=
            weight_ * along.weight(highest) * squared_modulus(k * std::complex<T>(modes[i * n + highest]));
      }
      along.derivative(modes, batch.lines(0));
    });
    sweeper_.release();
  }

  /// From grad psi in the first Dim fields to u there, and q in the others.
  void split_gradient(const Complex* psi) {
    // Closer to a zero than this, half the digits of psi's phase are round-off.
    T near = 0;
    for (int l = 0; l < Dim; ++l) near = is_flat(l) ? near : std::max(near, axis(l).spacing());
    near *= std::sqrt(T{std::numeric_limits<Real>::epsilon()});
    const Index size = grid_.local_size();
    Complex* fields = fields_.values().data();
    parallel_for(size, sweeper_.threads(), [&](Index begin, Index end, int /*thread*/) {
      for (Index i = begin; i < end; ++i) {
        Vector gradient;
        for (int l = 0; l < Dim; ++l) gradient[slot(l)] = fields[l * size + i];
        const std::complex<T> back = std::conj(phase_factor(psi[i], gradient, near));
        for (int l = 0; l < Dim; ++l) {
          const std::complex<T> turned = times(back, gradient[slot(l)]);
          fields[l * size + i] = static_cast<Real>(turned.imag());
          fields[(Dim + l) * size + i] = static_cast<Real>(turned.real());
        }
      }
    });
  }

  /// exp(i theta). At a zero it is the limit along the steepest direction: a real function's node then has no
  /// flow, and a round vortex has equal shares of both, as it has all around.
  static std::complex<T> phase_factor(std::complex<T> psi, const Vector& gradient, T near) {
    T steepness = 0;
    std::complex<T> square;
    for (const std::complex<T>& slope : gradient) {
      steepness += squared_modulus(slope);
      square += times(slope, slope);
    }
    const T density = squared_modulus(psi);
    if (density > std::max(near * near * steepness, std::numeric_limits<T>::min()))
      return psi / std::sqrt(density);
    return std::polar(T(1), std::arg(square) / 2);
  }

  /// Between walls, a vector's component across them is a sine series, and the others are cosine series. With
  /// alternating signs, the sine transform gives the cosine modes in reverse. Mode m of either ends up at
  /// index m, and the highest sine at 0.
  void transform(const Lines<Dim, Real>& lines) const {
    const Index n = lines.batch.length;
    const auto between_walls = [&](FunctionRef<void(Complex * line, bool is_sine)> change) {
      for (int f = 0; f < 2 * Dim && has_walls(lines.axis); ++f) {
        for (Index i = 0; i < lines.batch.count; ++i) change(lines.fields[f] + i * n, f % Dim == lines.axis);
      }
    };
    between_walls([n](Complex* line, bool is_sine) {
      for (Index j = 1; j < n && !is_sine; j += 2) line[j] = -line[j];
    });
    transform_lines(lines, 2 * Dim, Transform::unitary);
    between_walls([n](Complex* line, bool is_sine) {
      std::reverse(line, line + n);
      if (is_sine) std::reverse(line + 1, line + n);
    });
  }

  /// What d/dx_l makes of the l-th component's mode j.
  [[nodiscard]] std::complex<T> derivative_factor(int l, Index j) const {
    if (!has_walls(l)) return {0, axis(l).wavenumber(j)};
    return j == 0 ? 0 : axis(l).wavenumber(j - 1);
  }

  /// The highest mode along its own axis has no sign, or no partners. So such a component stands alone.
  void add_line(const Line<Dim, Real>& line) {
    auto index = line.index;
    Vector d;
    for (int l = 0; l < Dim; ++l) d[slot(l)] = derivative_factor(l, index[slot(l)]);
    for (Index j = 0; j < line.size; ++j) {
      index[0] = j;
      d[0] = derivative_factor(0, j);
      Vector u{};
      T pressure = 0;
      for (int l = 0; l < Dim; ++l) {
        const T own_pressure = squared_modulus(std::complex<T>(line.values(Dim + l)[j]));
        if (has_walls(l) ? index[slot(l)] > 0 : 2 * index[slot(l)] != axis(l).points) {
          u[slot(l)] = line.values(l)[j];
          pressure += own_pressure;
          continue;
        }
        Vector alone{};
        alone[slot(l)] = line.values(l)[j];
        Vector highest = d;
        highest[slot(l)] = axis(l).highest_wavenumber();
        add_mode(highest, alone, own_pressure, line.thread);
      }
      add_mode(d, u, pressure, line.thread);
    }
  }

  /// k^2 |u|^2 = |div u|^2 + |curl u|^2. Neither part is a difference, so a faint one keeps its digits.
  void add_mode(const Vector& d, const Vector& u, T pressure, int thread) {
    T squared_wavenumber = 0;
    T squared_flow = 0;
    T squared_curl = 0;
    std::complex<T> divergence;
    for (std::size_t l = 0; l < slot(Dim); ++l) {
      squared_wavenumber += squared_modulus(d[l]);
      squared_flow += squared_modulus(u[l]);
      divergence += times(d[l], u[l]);
      for (std::size_t m = 0; m < l; ++m)
        squared_curl += squared_modulus(times(std::conj(d[l]), u[m]) - times(std::conj(d[m]), u[l]));
    }
    long double* sum = sums_at(std::sqrt(squared_wavenumber), thread);
    const bool uniform = squared_wavenumber == 0;
    sum[incompressible] += weight_ * (uniform ? squared_flow : squared_curl / squared_wavenumber);
    sum[compressible] += uniform ? 0 : weight_ * squared_modulus(divergence) / squared_wavenumber;
    sum[quantum_pressure] += weight_ * pressure;
  }

  const Grid<Dim, Real>& grid_;
  T width_;
  Index shells_;
  State<Dim, Real> fields_;
  Sweeper<Dim, Real> sweeper_;
  ThreadSums sums_;
  T weight_ = 0;  // of a squared gradient in the energy
};

}  // namespace detail

/// How the kinetic energy of particles with these masses is spread over |k|, and over flow and density. The
/// velocity is that in the laboratory, and the state's angle does not matter. Costs about 2 Dim + 2
/// transforms for each component, and 2 Dim fields of memory.
template <int Dim, RealScalar Real>
[[nodiscard]] KineticSpectra<Real> kinetic_spectra(const Laplacian<Dim>& kinetic,
                                                   const State<Dim, Real>& state,
                                                   const SpectrumOptions& options = {}) {
  KineticSpectra<Real> result;
  const auto& processes = state.grid().distribution();
  processes.collectively([&] {
    if (state.components() != kinetic.components()) {
      detail::reject("the state has ", state.components(),
                     " component(s), but must have one for each of the ", kinetic.components(), " masses");
    }
    detail::require_finite_field("the state", state.values().data(), state.grid(), state.components());
    if (options.shell_width) detail::require_positive("shell_width", *options.shell_width);
  });
  processes.require_same("component", options.component.value_or(-1));
  processes.require_same("shell_width", options.shell_width.value_or(0));
  processes.collectively([&] {
    const std::vector<int> components = detail::chosen_components(state, options.component);
    detail::ShellSums<Dim, Real> sums(state.grid(), options.shell_width);
    for (const int c : components) sums.add(state.values(c).data(), kinetic.mass(c));
    result = sums.result();
  });
  return result;
}

/// The same with the equation's masses.
template <int Dim, RealScalar Real, EquationIn<Dim> E>
[[nodiscard]] KineticSpectra<Real> kinetic_spectra(const E& equation, const State<Dim, Real>& state,
                                                   const SpectrumOptions& options = {}) {
  static_assert(std::convertible_to<decltype(equation.kinetic()), const Laplacian<Dim>&>,
                "rotgpe: only a Laplacian's energy splits into flow and quantum pressure; for a dispersion, "
                "use momentum_distribution");
  return kinetic_spectra(equation.kinetic(), state, options);
}

}  // namespace rotgpe
