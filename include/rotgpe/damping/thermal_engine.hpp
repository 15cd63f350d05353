#pragma once

#include <rotgpe/damping/expected_cloud.hpp>
#include <rotgpe/damping/kept_modes.hpp>
#include <rotgpe/damping/remainder.hpp>

namespace rotgpe::detail {

/// Steps the amplitudes of the modes below the cutoff, for which
///     da = -(i + gamma) (level a + F(t, a)) dt + dW.
/// The level is the kinetic energy in the middle of the step, and F the projection of all else. A step is
/// half of the noise, Runge-Kutta in the interaction picture of the levels (RK4IP), and the other half. A
/// splitting would have to project after each kick, which loses mass and leaves order 1.
template <int Dim, RealScalar Real>
class ThermalEngine final : public Engine<Dim, Real> {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  using Engine<Dim, Real>::components;
  using Engine<Dim, Real>::frame;
  using Engine<Dim, Real>::grid;
  using Engine<Dim, Real>::hamiltonian;
  using Engine<Dim, Real>::sweeper;

  [[gnu::cold]] ThermalEngine(const Grid<Dim, Real>& on, const Model<Dim, Real>& model, int threads,
                              ThermalOptions options, const Contact& contact)
      : Engine<Dim, Real>(on, model, threads),
        options_(std::move(options)),
        reservoir_(*this, contact),
        remainder_(*this, reservoir_.gamma(), true, false),
        modes_(sweeper(), components(), options_.cutoff),
        phases_(hamiltonian().setting().template scratch<Real>(components())),
        sums_(sweeper().threads(), 1),
        steady_levels_(hamiltonian().kinetic().is_laplacian() ||
                       (hamiltonian().kinetic().traits().steady && frame().rotation.is_at_rest())) {
    on.distribution().require_same("the temperature", options_.temperature);
    on.distribution().require_same("the seed", static_cast<long double>(options_.seed));
    on.distribution().collectively([&] {
      constexpr std::string_view purpose = "a work array for a thermal equation";
      image_ = Buffer<Complex>(components() * on.local_size(), purpose);
      for (Buffer<Complex>* list : {&amplitudes_, &result_, &stage_, &slope_, &half_steps_})
        *list = Buffer<Complex>(modes_.size(), purpose);
      for (Buffer<T>* list : {&levels_, &spreads_}) *list = Buffer<T>(modes_.size(), purpose);
    });
  }

  [[nodiscard]] std::optional<ThermalCloud> thermal_cloud() override {
    return ExpectedCloud<Dim, Real>(*this, reservoir_, options_, modes_.per_component()).measure();
  }

  /// The cutoff answers for the nonlinear terms.
  [[nodiscard]] TermChoice probed_terms() const override { return varying_couplings; }

  /// Heat reaches the seam of the box, where no trap is smooth. The factor cos^2(pi xi / (2 L)) hides that,
  /// and widens the spectrum by only one mode.
  [[nodiscard]] const Complex* probed_field() override {
    std::vector<Real> along(slot(grid().points().back()));
    const auto window = [&](int l, Real xi) {
      const Real cosine =
          grid().axis(l).points == 1 ? 1 : std::cos(pi_v<Real> / 2 * xi / grid().axis(l).half_width);
      return cosine * cosine;
    };
    for (std::size_t j = 0; j < along.size(); ++j)
      along[j] = window(Dim - 1, sweeper().coordinates(Dim - 1)[j]);
    sweeper().read_lines(this->field(), Dim - 1, [&](const Line<Dim, Real>& line) {
      Real across = 1;
      for (int l = 0; l + 1 < Dim; ++l) across *= window(l, line.origin[l]);
      for (int c = 0; c < components(); ++c) {
        Complex* out = &image_[c * grid().local_size() + line.number * line.size];
        for (Index j = 0; j < line.size; ++j) out[j] = across * along[slot(j)] * line.values(c)[j];
      }
    });
    return image_.data();
  }

  void start(Complex* field, const Clock<T>& clock) override {
    Engine<Dim, Real>::start(field, clock);
    in_modes_ = false;
    if (!hamiltonian().kinetic().is_laplacian()) prepared_step_ = 0;  // the angle may be another
  }

  void rehearse_step(T t, T h) override {
    reservoir_.require_forward(h);
    for (const T time : {t, t + h / 2, t + h}) this->rehearse(Kick<T>(time, h));
    if (in_modes_ || std::abs(h) <= longest_rehearsed_) return;
    write_image(t, h, true);
    longest_rehearsed_ = std::abs(h);
  }

  void whole_step(T t, T h) override {
    if (h == 0) return;
    if (!std::exchange(in_modes_, true)) gather(this->field(), amplitudes_);
    if (!steady_levels_ || h != prepared_step_) prepare_levels(t + h / 2, h);
    add_noise(t, h / 2);
    std::copy_n(amplitudes_.data(), modes_.size(), stage_.data());
    std::copy_n(amplitudes_.data(), modes_.size(), result_.data());
    for (std::size_t k = 0; k < RungeKutta4::stages; ++k) {
      write_slope(k == 0 ? t : t + static_cast<T>(RungeKutta4::reaches[k - 1]) * h, h, k == 0);
      modes_.for_ranges([&](Index begin, Index end) { advance(k, begin, end); });
    }
    std::swap(amplitudes_, result_);
    add_noise(t + h / 2, h / 2);
  }

  void finish() override {
    if (std::exchange(in_modes_, false)) scatter(amplitudes_);
  }

 private:
  void gather(Complex* field, Buffer<Complex>& amplitudes) {
    modes_.gather(field, amplitudes.data());
    this->count_transforms(Dim);
  }

  void scatter(const Buffer<Complex>& amplitudes) {
    modes_.scatter(amplitudes.data(), this->field());
    this->count_transforms(Dim);
  }

  /// A positive mu nearly cancels the mean field, so it goes with that. A negative one keeps an ideal gas
  /// exact.
  [[nodiscard]] T mu_in_level(int component) const {
    return std::min<T>(reservoir_.chemical_potential(component), 0);
  }

  [[nodiscard]] T level(Index i, const Pose<Dim, T>& pose) {
    return hamiltonian().kinetic().symbol(modes_[i].component, modes_[i].k, pose) -
           mu_in_level(modes_[i].component);
  }

  /// Half a step's noise has the variance gamma T h. With x = gamma level h, the factor tanh(x) / x makes
  /// T / level the exact equilibrium of a free mode.
  void prepare_levels(T time, T h) {
    const T gamma = reservoir_.gamma();
    modes_.for_ranges([&](Index begin, Index end) {
      const Pose<Dim, T> pose = frame().template pose<Dim>(time);
      for (Index i = begin; i < end; ++i) {
        levels_[i] = level(i, pose);
        const T x = gamma * levels_[i] * h;
        half_steps_[i] = Complex(std::polar(std::exp(-x / 2), -levels_[i] * h / 2));
        spreads_[i] =
            std::sqrt(gamma * static_cast<T>(options_.temperature) * h * (x == 0 ? 1 : std::tanh(x) / x));
      }
    });
    prepared_step_ = h;
  }

  void add_noise(T start, T length) {
    if (options_.gamma == 0 || options_.temperature == 0) return;
    modes_.add_noise(amplitudes_.data(), interval_key(options_.seed, start, length),
                     [&](Index i) { return spreads_[i]; });
  }

  /// h (H - A - mu) of the field, with the drag. If asked, it throws unless the step is short enough for
  /// that.
  void write_image(T time, T h, bool checked) {
    const Complex* psi = this->field();
    T drag = 0;
    grid().distribution().collectively([&] {
      hamiltonian().prepare(Kick<T>(time, h), Dim - 1);
      T k = 0;
      for (int l = 0; l < std::min(Dim, 2); ++l) k = std::hypot(k, grid().axis(l).highest_wavenumber());
      drag = remainder_.prepare(Kick<T>(time, h), std::min(k, static_cast<T>(options_.cutoff)));
    });
    hamiltonian().read_field(psi);
    this->count_transforms(remainder_.write(psi, image_.data()));
    const T coupling = checked ? remainder_.checked_size(psi, image_.data()) : 0;
    sums_.clear();
    sweeper().read_lines(psi, Dim - 1, [&](const Line<Dim, Real>& line) {
      const Strided<Real> phases = phases_.of(line.thread);
      hamiltonian().write_phases(line, phases);
      for (int c = 0; c < components(); ++c) {
        const auto shift = static_cast<Real>(h * (reservoir_.chemical_potential(c) - mu_in_level(c)));
        Real* phase = phases[c];
        for (Index j = 0; j < line.size; ++j) phase[j] -= shift;
        if (find_non_finite(phase, line.size) < line.size) throw NonFiniteError(static_cast<double>(time));
        if (checked) *sums_.of(line.thread) += checked_fifth_powers(phase, line.size, coupling, drag);
      }
      PhaseTerm<Dim, Real>::add_products(phases, line, components(),
                                         {&image_[line.number * line.size], grid().local_size()});
    });
    if (checked) require_warm();
  }

  /// The sum of x^5, with x = |phase| + coupling.
  [[nodiscard]] T checked_fifth_powers(const Real* phase, Index size, T coupling, T drag) const {
    T largest = 0;
    T sum = 0;
    for (Index j = 0; j < size; ++j) {
      const T x = std::abs(phase[j]) + coupling;
      largest = std::max(largest, x);
      sum += (x * x) * (x * x) * x;
    }
    RungeKutta4::require_within(RungeKutta4::stable, std::hypot(T(1), reservoir_.gamma()) * largest + drag,
                                "the largest |V + f - mu| in the box");
    return sum;
  }

  /// A step takes the share x^6 / 72 of a wave's mass, which no noise puts back, beside the reservoir's 2
  /// gamma x. So the thermal energy falls short by the mean of x^5 / (144 gamma) over the box.
  void require_warm() {
    constexpr long double largest_shortfall = 0.03L;
    if (options_.gamma == 0 || options_.temperature == 0) return;
    const std::span<long double> total = sums_.total();
    grid().distribution().sum(total);
    const long double shortfall =
        total[0] / static_cast<long double>(components() * grid().size()) / (144 * options_.gamma);
    if (shortfall <= largest_shortfall) return;
    throw StepSizeError(text(
        "rotgpe: steps of ", hamiltonian().kick().weight, " are too long for gamma = ", options_.gamma,
        ": their own damping would cool the gas by more than ", 100 * largest_shortfall, "%; take at least ",
        std::setprecision(2), std::pow(2 * shortfall / largest_shortfall, 0.2L), " times as many"));
  }

  /// h F of the stage. The user's field serves as work space.
  void write_slope(T time, T h, bool checked) {
    scatter(stage_);
    write_image(time, h, checked);
    gather(image_.data(), slope_);
    if (steady_levels_) return;
    modes_.for_ranges([&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i)
        slope_[i] += static_cast<Real>(h * (level(i, hamiltonian().kick().pose()) - levels_[i])) * stage_[i];
    });
  }

  /// From stage k to the next. All lists are carried to its time, which is half a step on after stages 0
  /// and 2.
  void advance(std::size_t k, Index begin, Index end) {
    const auto weight = static_cast<Real>(RungeKutta4::weights[k]);
    const auto reach = static_cast<Real>(RungeKutta4::reaches[k]);
    for (Index i = begin; i < end; ++i) {
      const Complex slope = times(Complex(-reservoir_.gamma(), -1), slope_[i]);
      result_[i] += weight * slope;
      stage_[i] = amplitudes_[i] + reach * slope;
    }
    if (k % 2 == 1) return;
    for (Buffer<Complex>* list : {&amplitudes_, &stage_, &result_})
      kernels<Real>().multiply(list->data() + begin, half_steps_.data() + begin, end - begin, 1, 0);
  }

  ThermalOptions options_;
  Reservoir<Dim, Real> reservoir_;
  Remainder<Dim, Real> remainder_;
  KeptModes<Dim, Real> modes_;
  Scratch<Real> phases_;
  ThreadSums sums_;
  bool steady_levels_;
  Buffer<Complex> image_;  // a whole field; the others are lists of modes
  Buffer<Complex> amplitudes_;
  Buffer<Complex> result_;
  Buffer<Complex> stage_;
  Buffer<Complex> slope_;
  Buffer<Complex> half_steps_;  // exp(-(i + gamma) level h / 2)
  Buffer<T> levels_;
  Buffer<T> spreads_;
  T prepared_step_ = 0;
  T longest_rehearsed_ = 0;
  bool in_modes_ = false;  // the solution is in the amplitudes, not in the field
};

}  // namespace rotgpe::detail
