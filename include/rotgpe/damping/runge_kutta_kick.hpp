#pragma once

#include <rotgpe/damping/remainder.hpp>
#include <rotgpe/engine/line_kick.hpp>

namespace rotgpe::detail {

/// The damped kick of any equation: phi' = -(i + gamma) ((phase(phi) - mu) phi + R(phi)) over unit time.
/// With phi = exp(-(i + gamma) S) chi, it is
///     S' = phase - mu,    chi' = -(i + gamma) exp((i + gamma) S) R,
/// which one Runge-Kutta step solves. A potential, however high, is then exact. The phase depends on S only
/// through the density, so without R the error has a factor gamma^4. The other terms at the points have their
/// exact flows before and after, as without damping, and leave only their damping in R.
template <int Dim, RealScalar Real>
class RungeKuttaKick {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  /// Collective.
  RungeKuttaKick(Engine<Dim, Real>& engine, const Reservoir<Dim, Real>& reservoir, bool with_drag)
      : engine_(engine),
        hamiltonian_(engine.hamiltonian()),
        reservoir_(reservoir),
        remainder_(engine, reservoir.gamma(), with_drag, true),
        flows_(hamiltonian_),
        sums_(engine.sweeper().threads(), Index{2} * engine.components()),
        mus_(slot(engine.components())),
        reals_(hamiltonian_.setting().template scratch<Real>(1)),
        factors_(hamiltonian_.setting().template scratch<Complex>(1)) {
    engine.grid().distribution().collectively([&] {
      const Index size = engine.components() * engine.grid().local_size();
      const Index further = remainder_.exists() ? size : 0;
      constexpr std::string_view purpose = "a work array for damping";
      for (Buffer<Real>* field : {&linear_, &slope_, &mean_slope_}) *field = Buffer<Real>(size, purpose);
      stage_ = Buffer<Complex>(size, purpose);
      reached_ = Buffer<Real>(further, purpose);
      for (Buffer<Complex>* field : {&image_, &result_}) *field = Buffer<Complex>(further, purpose);
    });
  }

  /// Throws if the kick is too long.
  void prepare(const Kick<T>& kick) {
    const Grid<Dim, Real>& grid = engine_.grid();
    const T k = std::hypot(grid.axis(0).highest_wavenumber(), grid.axis(1 % Dim).highest_wavenumber());
    RungeKutta4::require_within(RungeKutta4::stable, remainder_.prepare(kick, k), "gamma Omega L_z");
  }

  /// On the engine's field, with no flow pending. Returns the transforms along one axis. Collective.
  int run(const Kick<T>& kick) {
    run_flows(kick, before_phase);
    engine_.grid().distribution().collectively([&] {
      hamiltonian_.prepare(kick, Dim - 1);
      prepare(kick);
    });
    int transforms = 0;
    for (std::size_t k = 0; k < RungeKutta4::stages; ++k) {
      const Complex* phi = k == 0 ? engine_.field() : stage_.data();
      hamiltonian_.read_field(phi);
      if (remainder_.exists()) transforms += remainder_.write(phi, image_.data());
      if (k == 0) remainder_.checked_size(phi, image_.data());
      write_slope(phi, k == 0);
      for_lines([&](int c, Index start, int thread) { advance(k, c, start, thread); });
    }
    if (reservoir_.holds_mass()) restore_mass();
    engine_.sweeper().bind(engine_.field());
    run_flows(kick, after_phase);
    return transforms;
  }

 private:
  [[nodiscard]] Index line_size() const { return engine_.grid().points().back(); }

  void run_flows(const Kick<T>& kick, Side side) {
    if (!hamiltonian_.has_flows()) return;
    engine_.grid().distribution().collectively([&] { flows_.prepare(kick, Dim - 1); });
    engine_.sweeper().sweep(Dim - 1, [&](const Batch<Real>& batch) {
      const Lines<Dim, Real> psi{engine_.sweeper(), Dim - 1, batch};
      side == before_phase ? flows_.apply_leading_flows(psi) : flows_.apply_trailing_flows(psi);
    });
  }

  /// The density relaxes at the rate 2 gamma n f'(n), for which f stands here.
  void require_slow_density(const Real* mean_field, Index size) const {
    Real largest = 0;
    for (Index j = 0; j < size; ++j) largest = std::max(largest, std::abs(mean_field[j]));
    if (is_finite(largest))
      RungeKutta4::require_within(RungeKutta4::faithful, reservoir_.gamma() * largest,
                                  "gamma times the mean field");
  }

  /// Calls body(component, start, thread) for each line of the last axis.
  void for_lines(FunctionRef<void(int, Index, int)> body) {
    const Index size = engine_.grid().local_size();
    engine_.grid().distribution().collectively([&] {
      parallel_for(size / line_size(), engine_.sweeper().threads(), [&](Index begin, Index end, int thread) {
        for (Index line = begin; line < end; ++line) {
          for (int c = 0; c < engine_.components(); ++c) body(c, c * size + line * line_size(), thread);
        }
      });
    });
  }

  /// The phase of a stage, and its chemical potentials.
  void write_slope(const Complex* phi, bool is_first) {
    const Index size = engine_.grid().local_size();
    sums_.clear();
    engine_.sweeper().read_lines(phi, Dim - 1, [&](const Line<Dim, Real>& line) {
      const Index n = line.size;
      const Strided<Real> linear{&linear_[line.number * n], size};
      const Strided<Real> slope{&slope_[line.number * n], size};
      if (is_first) hamiltonian_.write_phases(Domain::points, line, linear, linear_terms);
      hamiltonian_.write_phases(Domain::points, line, slope, nonlinear_terms);
      for (int c = 0; c < engine_.components(); ++c) {
        if (is_first) require_slow_density(slope[c], n);
        kernel_->add_scaled(slope[c], 1, linear[c], n);
        if (!reservoir_.holds_mass()) continue;
        long double* sums = sums_.of(line.thread) + 2 * c;
        Real* density = reals_.of(line.thread)[0];
        kernel_->density(density, line.values(c), n);
        sums[0] += sum_of_squares(line.values(c), n);
        sums[1] += dot(density, slope[c], n);
        if (remainder_.exists())
          sums[1] += dot(fftw_reals(line.values(c)), fftw_reals(&image_[c * size + line.number * n]), 2 * n);
      }
    });
    if (reservoir_.holds_mass()) return find_chemical_potentials(is_first);
    for (int c = 0; c < engine_.components(); ++c)
      mus_[slot(c)] = static_cast<Real>(hamiltonian_.kick().weight * reservoir_.chemical_potential(c));
  }

  void find_chemical_potentials(bool is_first) {
    const std::span<long double> total = sums_.total();
    const std::span<long double> missing = remainder_.missing_energies();
    for (std::size_t c = 0; c < mus_.size(); ++c) total[2 * c + 1] += missing[c];
    engine_.grid().distribution().sum(total);
    for (int c = 0; c < engine_.components(); ++c)
      mus_[slot(c)] = static_cast<Real>(reservoir_.ratio(total.data(), c));
    if (is_first) first_sums_.assign(total.begin(), total.end());
  }

  /// From stage k to the next, or to the end.
  void advance(std::size_t k, int component, Index start, int thread) {
    const Index n = line_size();
    const bool is_last = k + 1 == RungeKutta4::stages;
    Real* slope = &slope_[start];
    Real* mean_slope = &mean_slope_[start];
    const Real mu = mus_[slot(component)];
    for (Index j = 0; j < n; ++j) slope[j] -= mu;
    if (k == 0) std::fill_n(mean_slope, n, Real(0));
    kernel_->add_scaled(mean_slope, static_cast<Real>(RungeKutta4::weights[k]), slope, n);
    Real* s = cleared(reals_.of(thread), 1, n)[0];
    kernel_->add_scaled(s, static_cast<Real>(RungeKutta4::reaches[k]), is_last ? mean_slope : slope, n);
    if (remainder_.exists()) return advance_with_remainder(k, s, start, thread);
    const Real* growth = reservoir_.growth(s, n, thread, hamiltonian_.kick().weight);
    Complex* next = is_last ? engine_.field() + start : &stage_[start];
    if (!is_last) std::copy_n(engine_.field() + start, n, next);
    reservoir_.kernel().grow(next, growth, reservoir_.no_growth(), n);
    if (is_last) reservoir_.rotate(next, s, n, hamiltonian_.kick().pose().time);
  }

  /// The start and the result so far are carried along to each stage's S, so that no factor exp(gamma S)
  /// occurs.
  void advance_with_remainder(std::size_t k, Real* s, Index start, int thread) {
    const Index n = line_size();
    Complex* origin = engine_.field() + start;
    Complex* stage = &stage_[start];
    Complex* result = &result_[start];
    Real* reached = &reached_[start];
    if (const T duration = hamiltonian_.kick().weight; duration < 0)
      reservoir_.require_small_gain(-reservoir_.gamma() * *std::min_element(s, s + n), duration);
    if (k == 0) std::copy_n(origin, n, result);
    if (k == 0) std::fill_n(reached, n, Real(0));
    for (Index j = 0; j < n; ++j) s[j] -= std::exchange(reached[j], s[j]);
    Complex* factors = factors_.of(thread)[0];
    std::fill_n(factors, n, Complex(1));
    reservoir_.kernel().grow(factors, reservoir_.growth(s, n, thread), reservoir_.no_growth(), n);
    reservoir_.rotate(factors, s, n, hamiltonian_.kick().pose().time);
    const auto weight = static_cast<Real>(RungeKutta4::weights[k]);
    const auto reach = static_cast<Real>(RungeKutta4::reaches[k]);
    for (Index j = 0; j < n; ++j) {
      const Complex slope = times(Complex(-reservoir_.gamma(), -1), image_[start + j]);
      result[j] += weight * slope;
      stage[j] = origin[j] + reach * slope;
    }
    for (Complex* values : {origin, stage, result}) kernel_->multiply(values, factors, n, 1, n);
    if (k + 1 == RungeKutta4::stages) std::copy_n(result, n, origin);
  }

  /// The step keeps it only to its order, which would add up over a long run.
  void restore_mass() {
    sums_.clear();
    for_lines([&](int c, Index start, int thread) {
      sums_.of(thread)[2 * c] += sum_of_squares(engine_.field() + start, line_size());
    });
    const std::span<long double> total = sums_.total();
    engine_.grid().distribution().sum(total);
    for (std::size_t c = 0; c < mus_.size(); ++c) total[2 * c + 1] = first_sums_[2 * c];
    for (int c = 0; c < engine_.components(); ++c) {
      constexpr long double largest_change = 0.01L;  // that of a step with |x| = 1
      if (first_sums_[2 * slot(c)] == 0 || std::abs(reservoir_.ratio(total.data(), c) - 1) <= largest_change)
        continue;
      throw StepSizeError(text("rotgpe: a kick at t = ", hamiltonian_.kick().pose().time,
                               " is too long to hold the mass; take more steps"));
    }
    for_lines([&](int c, Index start, int /*thread*/) {
      const auto factor = static_cast<Real>(std::sqrt(reservoir_.ratio(total.data(), c)));
      Complex* values = engine_.field() + start;
      for (Index j = 0, n = line_size(); j < n; ++j) values[j] *= factor;
    });
  }

  Engine<Dim, Real>& engine_;
  Hamiltonian<Dim, Real>& hamiltonian_;
  const Reservoir<Dim, Real>& reservoir_;
  Remainder<Dim, Real> remainder_;
  LineKick<Dim, Real> flows_;
  ThreadSums sums_;  // for each component its mass, and that times its chemical potential
  std::vector<long double> first_sums_;
  std::vector<Real> mus_;  // times the kick's weight
  Scratch<Real> reals_;
  Scratch<Complex> factors_;
  Buffer<Real> linear_;  // the potentials' phase
  Buffer<Real> slope_;
  Buffer<Real> mean_slope_;
  Buffer<Complex> stage_;
  // Only with a remainder.
  Buffer<Real> reached_;  // the last stage's S
  Buffer<Complex> image_;
  Buffer<Complex> result_;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

}  // namespace rotgpe::detail
