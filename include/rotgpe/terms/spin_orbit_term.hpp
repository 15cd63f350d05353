#pragma once

#include <rotgpe/terms/matrix_algebra.hpp>
#include <rotgpe/terms/spin_orbit_branches.hpp>

namespace rotgpe::detail {

/// S(k) = sum_l (R k)_l S_l = sum_m k_m S'_m, with the turned matrices S'_m = sum_l R_lm S_l. Like the
/// Laplacian it is a sum over the axes, so the matrices on a line of modes are a table along the first axis
/// plus a constant from the others. The drift is the exact exponential of E + S on each mode.
template <int Dim, RealScalar Real>
class SpinOrbitTerm : public KineticCoupling<Dim, Real> {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Matrix = SmallMatrix<T>;
  using Matrices = std::vector<Matrix>;  // one for each axis
  using PerAxis = typename KineticCoupling<Dim, Real>::PerAxis;
  using Wave = typename KineticCoupling<Dim, Real>::Wave;

 public:
  [[gnu::cold]] SpinOrbitTerm(Matrices matrices, std::vector<T> masses, const Setting<Dim, Real>& setting)
      : KineticCoupling<Dim, Real>(setting, traits_of(matrices, setting)),
        sweeper_(setting.sweeper),
        turns_(setting.turns),
        matrices_(std::move(matrices)),
        masses_(std::move(masses)),
        algebra_(setting),
        offsets_(sweeper_.threads(), 1, algebra_.entries()),
        turned_(matrices_),
        summed_(matrices_),
        inverse_masses_(slot(algebra_.entries())) {
    const auto half_inverse = [&](int c, int d) { return c == d ? 1 / (2 * masses_[slot(c)]) : T(0); };
    algebra_.pack(setting.components, half_inverse,
                  [&](Index k, T value) { inverse_masses_[slot(k)] = value; });
    for (int l = 0; l < Dim; ++l) {
      const AxisTransform<Real>& transform = sweeper_.transform(l);
      AxisTables& tables = axes_[slot(l)];
      const Index n = transform.axis().points;
      tables.momenta = tables.squares = Buffer<Real>(n);
      tables.factors = Buffer<Complex>(n);
      for (Buffer<Real>* table : {&tables.prepared, &tables.drift})
        *table = Buffer<Real>(algebra_.entries() * n);
      for (Index j = 0; j < n; ++j) {
        tables.momenta[j] = transform.odd_wavenumber(j);
        tables.squares[j] = transform.axis().wavenumber(j) * transform.axis().wavenumber(j);
      }
    }
  }

  /// A sine mode is a standing wave of k and -k, which S would part.
  void start(const Frame<T>& frame) final {
    const Pose<Dim, T> pose = frame.template pose<Dim>(frame.start.time);
    for (int m = 0; m < Dim; ++m) {
      for (int l = 0; l < Dim && sweeper_.grid().axis(m).basis == Basis::sine; ++l) {
        if (matrices_[slot(l)].norm() == 0 || (pose.turn(l, m) == 0 && !(turns_ && l < 2 && m < 2))) continue;
        reject("the spin-orbit matrix of axis ", l, " acts across the walls on axis ", m,
               ", but must be 0 there; use Basis::fourier on that axis");
      }
    }
  }

  void prepare(const TurnedKick<Dim, T>& kick, int axis) final {
    KineticCoupling<Dim, Real>::prepare(kick, axis);
    if (axis == no_axis) return;
    sum_over(kick, turned_);
    tabulate(turned_, 0, &AxisTables::prepared);
    constant_ = -kick.weight * minimum_;
  }

  void prepare_flow(Side /*side*/, const TurnedKick<Dim, T>& samples, int /*axis*/) final {
    prepare_exponential(samples, 0);
  }
  void prepare_drift(const TurnedKick<Dim, T>& samples) final {
    prepare_exponential(samples, samples.weight);
  }

  /// Only one flow, or the drift, can be ready at a time.
  void flow(Side /*side*/, const Lines<Dim, Real>& modes) const final { drift(modes); }

  void drift(const Lines<Dim, Real>& modes) const final {
    const Index n = modes.batch.length;
    for (int c = 0; c < this->components(); ++c)
      kernel_->multiply(modes.fields[c], axes_[0].factors.data(), n, modes.batch.count, n);
    for (Index i = 0; i < modes.batch.count; ++i) {
      const Line<Dim, Real> line = modes[i];
      Complex factor = modes.scale;
      for (std::size_t l = 1; l < slot(Dim); ++l) factor = times(factor, axes_[l].factors[line.index[l]]);
      algebra_.mix(matrices_on(line, &AxisTables::drift), factor, line);
    }
  }

  void apply(const Line<Dim, Real>& modes, Strided<Complex> out) const final {
    algebra_.add_product(matrices_on(modes, &AxisTables::prepared, constant_), modes, out);
  }

  [[nodiscard]] T energy(const Line<Dim, Real>& modes) const final {
    return algebra_.expectation(matrices_on(modes, &AxisTables::prepared, constant_), modes);
  }

  void linearise(const Line<Dim, Real>& /*psi*/, const Line<Dim, Real>& change,
                 Strided<Complex> out) const final {
    apply(change, out);
  }

  /// A state may come with any angle, also to an equation at rest.
  [[nodiscard]] PerAxis speeds() const final {
    PerAxis speeds{};
    for (std::size_t l = 0; l < speeds.size(); ++l) speeds[l] = matrices_[l].norm();
    if constexpr (Dim > 1) speeds[0] = speeds[1] = std::hypot(speeds[0], speeds[1]);
    return speeds;
  }

  [[nodiscard]] std::optional<int> winding() const final {
    for (const int w : {0, 1, -1}) {
      if (branches().commutes_with_turns(w)) return w;
    }
    return std::nullopt;
  }

  [[nodiscard]] Wave lowest_wave(std::span<const std::complex<T>> constant,
                                 const PerAxis& against) const final {
    return branches().lowest_wave(constant, against);
  }

  Wave remove_minimum() final {
    Wave lowest = lowest_wave({}, {});
    minimum_ = lowest.energy;
    constant_ = -minimum_;
    return lowest;
  }

  void smooth(const Lines<Dim, Real>& modes, std::span<const T> shifts) const final {
    branches().smooth(modes, shifts, minimum_);
  }

 private:
  struct AxisTables {
    Buffer<Real> momenta;
    Buffer<Real> squares;     // of the wavenumbers
    Buffer<Real> prepared;    // the entries of a MatrixLine, for the prepared kick
    Buffer<Real> drift;       // and for the flow
    Buffer<Complex> factors;  // the flow of their mean
  };

  using Table = Buffer<Real> AxisTables::*;

  static TermTraits traits_of(const Matrices& matrices, const Setting<Dim, Real>& setting) {
    TermTraits traits{.domain = Domain::modes, .energy = kinetic_part, .linear = true, .steady = true};
    for (int l = 0; l < Dim; ++l) {
      const Matrix& matrix = matrices[slot(l)];
      traits.steady = traits.steady && !(setting.turns && l < 2 && matrix.norm() > 0);
      for (int row = 0; row < setting.components; ++row) {
        for (int column = 0; column < row; ++column)
          traits.mixes_components = traits.mixes_components || matrix(row, column) != T(0);
      }
    }
    return traits;
  }

  /// The sum of weight S' over the samples.
  void sum_over(const TurnedKick<Dim, T>& kick, Matrices& sums) const {
    for (int m = 0; m < Dim; ++m) {
      sums[slot(m)].clear();
      for (const auto& [pose, weight] : kick.samples()) {
        for (int l = 0; l < Dim; ++l) sums[slot(m)].add(weight * pose.turn(l, m), matrices_[slot(l)]);
      }
    }
  }

  /// For each axis, k S' + duration k^2 / (2 m).
  void tabulate(const Matrices& turned, T duration, Table table) {
    for (std::size_t l = 0; l < slot(Dim); ++l) {
      AxisTables& tables = axes_[l];
      const Index n = tables.momenta.size();
      std::fill_n((tables.*table).data(), algebra_.entries() * n, Real(0));
      algebra_.pack(this->components(), turned[l], [&](Index k, T slope) {
        Real* entries = (tables.*table).data() + k * n;
        const auto curvature = static_cast<Real>(duration * inverse_masses_[slot(k)]);
        if (slope != 0) kernel_->add_scaled(entries, static_cast<Real>(slope), tables.momenta.data(), n);
        if (curvature != 0) kernel_->add_scaled(entries, curvature, tables.squares.data(), n);
      });
    }
  }

  void prepare_exponential(const TurnedKick<Dim, T>& samples, T laplacian_duration) {
    sum_over(samples, summed_);
    tabulate(summed_, laplacian_duration, &AxisTables::drift);
    for (AxisTables& tables : axes_) {
      const Index n = tables.factors.size();
      std::fill_n(tables.factors.data(), n, Complex(1));
      kernel_->rotate(tables.factors.data(), tables.drift.data() + algebra_.mean() * n, n);
    }
  }

  [[nodiscard]] MatrixLine<Real> matrices_on(const Line<Dim, Real>& line, Table table, T constant = 0) const {
    Real* offset = offsets_.of(line.thread)[0];
    for (Index k = 0; k < algebra_.entries(); ++k) {
      offset[k] = k == algebra_.mean() ? static_cast<Real>(constant) : 0;
      for (std::size_t l = 1; l < slot(Dim); ++l)
        offset[k] += (axes_[l].*table)[k * axes_[l].momenta.size() + line.index[l]];
    }
    return {{(axes_[0].*table).data(), line.size}, 1, offset};
  }

  /// At the clock that is set.
  [[nodiscard]] SpinOrbitBranches<Dim, Real> branches() const { return {sweeper_, turned_, masses_}; }

  const Sweeper<Dim, Real>& sweeper_;
  bool turns_;
  Matrices matrices_;
  std::vector<T> masses_;
  MatrixAlgebra<Dim, Real> algebra_;
  Scratch<Real> offsets_;
  Matrices turned_;                // in the prepared kick
  Matrices summed_;                // in the flow
  std::vector<T> inverse_masses_;  // 1 / (2 m), packed
  std::array<AxisTables, slot(Dim)> axes_;
  T minimum_ = 0;
  T constant_ = 0;  // what its removal adds to the prepared kick
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
