#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <rotgpe/terms/kinetic_term.hpp>

namespace rotgpe::detail {

/// Any real E(R k, t), on the modes of the whole grid. A derived class evaluates it. While it does not
/// change, its values come from a table of half a field.
template <int Dim, RealScalar Real>
class SymbolTerm : public KineticTerm<Dim, Real> {
 public:
  using T = Time<Real>;
  using Kinetic = KineticTerm<Dim, Real>;
  using PerAxis = typename Kinetic::PerAxis;

  SymbolTerm(const Setting<Dim, Real>& setting, bool steady)
      : Kinetic(setting, Domain::modes, steady),
        sweeper_(setting.sweeper),
        zeros_(slot(setting.components)),
        known_speeds_(slot(setting.components)) {
    for (int l = 0; l < Dim; ++l) {
      const Axis<Real>& axis = this->axis(l);
      wavenumbers_[slot(l)] = Buffer<Real>(axis.points);
      for (Index j = 0; j < axis.points; ++j) wavenumbers_[slot(l)][j] = axis.wavenumber(j);
      highest_[slot(l)] = axis.points > 1 || axis.basis == Basis::sine ? axis.highest_wavenumber() : 0;
    }
  }

  void start(const Frame<T>& frame) final {
    const Pose<Dim, T> pose = frame.template pose<Dim>(frame.start.time);
    if (!was_checked_ || (this->traits().steady && frame.rotation.is_at_rest() && !is_tabulated(pose))) {
      table_pose_.reset();
      sweeper_.grid().distribution().collectively([&] { tabulate(pose); });
      table_pose_ = pose;
      was_checked_ = true;
    }
    for (int c = 0; c < this->components(); ++c) this->set_scales(c, fit_scales(c, pose));
  }

  void prepare(const TurnedKick<Dim, T>& kick, int axis) final {
    Kinetic::prepare(kick, axis);
    from_table_ = true;
    for (const auto& sample : kick.samples()) from_table_ = from_table_ && is_tabulated(sample.pose);
  }

  void prepare_flow(Side /*side*/, const TurnedKick<Dim, T>& samples, int axis) final {
    prepare(samples, axis);
    if (from_table_) return;
    table_ = {};
    table_pose_.reset();
    // In no special direction, and the same on all ranks.
    for (const T share : {0.13, 0.37, 0.89}) {
      PerAxis k{};
      for (std::size_t l = 0; l < k.size(); ++l)
        k[l] = share * highest_[l] / std::sqrt(static_cast<T>(l + 1));
      for (int c = 0; c < this->components(); ++c) {
        for (const auto& sample : samples.samples()) require_valid(c, k, sample.pose, this->bandwidth(c));
      }
    }
  }

  void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases) const final {
    for (int c = 0; c < this->components(); ++c) {
      if (from_table_) {
        kernels<Real>().add_scaled(phases[c], static_cast<Real>(this->kick().weight),
                                   table_line(c, psi.number), psi.size);
        continue;
      }
      for (const auto& [pose, weight] : this->kick().samples())
        add_symbol(c, in_wavenumbers(psi), pose, weight, phases[c]);
    }
  }

  [[nodiscard]] T symbol(int component, const PerAxis& k, const Pose<Dim, T>& pose) const final {
    return evaluate(component, k, pose) - zeros_[slot(component)];
  }

  /// By central differences over the grid's finest step in k.
  [[nodiscard]] PerAxis velocity(int component, const PerAxis& k, const Pose<Dim, T>& pose) const final {
    PerAxis within = k;
    for (std::size_t l = 0; l < k.size(); ++l) within[l] = std::clamp(k[l], -highest_[l], highest_[l]);
    PerAxis result{};
    for (std::size_t l = 0; l < k.size(); ++l) {
      if (highest_[l] == 0) continue;
      PerAxis low = within;
      PerAxis high = within;
      const T step = highest_[l] / static_cast<T>(wavenumbers_[l].size());
      low[l] = std::max(low[l] - step, -highest_[l]);
      high[l] = std::min(high[l] + step, highest_[l]);
      const T slope = (evaluate(component, high, pose) - evaluate(component, low, pose)) / (high[l] - low[l]);
      if (is_finite(slope)) result[l] = slope;
    }
    return result;
  }

  /// From a lattice of samples. For a tabulated symbol, a slightly wider band is remembered.
  [[nodiscard]] PerAxis top_speed(int component, const PerAxis& band, const Pose<Dim, T>& pose) const final {
    constexpr int per_axis = Dim == 1 ? 17 : 5;
    constexpr T margin = T(1.1);
    KnownSpeed& known = known_speeds_[slot(component)];
    bool holds = known.is_valid && is_tabulated(pose);
    for (std::size_t l = 0; l < band.size(); ++l)
      holds = holds && band[l] <= known.band[l] && known.band[l] <= margin * margin * band[l];
    if (holds) return known.speed;
    known = {is_tabulated(pose), band, {}};
    for (T& width : known.band) width *= margin;
    for (int sample = 0; sample < std::lround(std::pow(per_axis, Dim)); ++sample) {
      PerAxis k{};
      for (int l = 0, rest = sample; l < Dim; ++l, rest /= per_axis)
        k[slot(l)] = known.band[slot(l)] * (T(2) * (rest % per_axis) / (per_axis - 1) - 1);
      const PerAxis here = velocity(component, k, pose);
      for (std::size_t l = 0; l < k.size(); ++l) known.speed[l] = std::max(known.speed[l], std::abs(here[l]));
    }
    return known.speed;
  }

  /// Of equally low modes, it gives the longest.
  typename Kinetic::Minimum remove_minimum(int component) final {
    const auto largest = [&](FunctionRef<long double(Real energy, const PerAxis& k)> value) {
      long double result = std::numeric_limits<long double>::lowest();
      for_modes(component,
                [&](Real& energy, const PerAxis& k) { result = std::max(result, value(energy, k)); });
      sweeper_.grid().distribution().maximum({&result, 1});
      return static_cast<T>(std::max<long double>(result, std::numeric_limits<T>::lowest()));
    };
    constexpr long double never = std::numeric_limits<long double>::lowest();
    const auto length = [](const PerAxis& k) { return dot(k.data(), k.data(), Dim); };
    typename Kinetic::Minimum minimum{-largest([](Real energy, const PerAxis& /*k*/) { return -energy; })};
    const T level = minimum.energy + 16 * std::numeric_limits<Real>::epsilon() *
                                         (std::abs(minimum.energy) + this->bandwidth(component));
    const T shortest =
        -largest([&](Real energy, const PerAxis& k) { return energy <= level ? -length(k) : never; });
    for (std::size_t l = 0; l < slot(Dim); ++l) {
      minimum.k[l] = largest([&](Real energy, const PerAxis& k) {
        const bool fits = energy <= level && length(k) <= shortest &&
                          std::equal(k.begin(), k.begin() + l, minimum.k.begin());
        return fits ? k[l] : never;
      });
    }
    for_modes(component,
              [&](Real& energy, const PerAxis& /*k*/) { energy -= static_cast<Real>(minimum.energy); });
    zeros_[slot(component)] = minimum.energy;
    return minimum;
  }

 private:
  struct KnownSpeed {
    bool is_valid = false;
    PerAxis band{};
    PerAxis speed{};
  };

  /// E at a Lagrangian k.
  [[nodiscard]] virtual T evaluate(int component, const PerAxis& k, const Pose<Dim, T>& pose) const = 0;

  /// phase += weight E, on a line whose coordinates are wavenumbers.
  virtual void add_symbol(int component, const Line<Dim, Real>& modes, const Pose<Dim, T>& pose, T weight,
                          Real* phase) const = 0;

  [[nodiscard]] const Axis<Real>& axis(int l) const { return sweeper_.transform(l).axis(); }

  [[nodiscard]] Line<Dim, Real> in_wavenumbers(Line<Dim, Real> line) const {
    line.xi = wavenumbers_[0].data();
    for (int l = 1; l < Dim; ++l) line.origin[l] = wavenumbers_[slot(l)][line.index[slot(l)]];
    return line;
  }

  [[nodiscard]] Line<Dim, Real> line_of_modes(Index number) const {
    return in_wavenumbers(sweeper_.line(0, {.first = number, .length = axis(0).points}, 0));
  }

  [[nodiscard]] Real* table_line(int component, Index number) const {
    return const_cast<Real*>(table_.data()) + (component * sweeper_.lines(0) + number) * axis(0).points;
  }

  [[nodiscard]] bool is_tabulated(const Pose<Dim, T>& pose) const {
    return table_pose_ && (this->traits().steady || table_pose_->time == pose.time) &&
           std::equal(pose.turn.data(), pose.turn.data() + Dim * Dim, table_pose_->turn.data());
  }

  /// Visits this process's entries of the table.
  void for_modes(int component, FunctionRef<void(Real& energy, const PerAxis& k)> visit) {
    for (Index number = 0; number < sweeper_.lines(0); ++number) {
      const Line<Dim, Real> line = line_of_modes(number);
      PerAxis k{};
      std::copy_n(line.origin.data(), Dim, k.begin());
      for (Index j = 0; j < line.size; ++j) {
        k[0] = line.xi[j];
        visit(table_line(component, number)[j], k);
      }
    }
  }

  void tabulate(const Pose<Dim, T>& pose) {
    table_ = {};
    table_ = Buffer<Real>(this->components() * sweeper_.lines(0) * axis(0).points, "a tabulated dispersion");
    const bool has_walls =
        std::any_of(wavenumbers_.begin(), wavenumbers_.end(), [](const auto& k) { return k[0] != 0; });
    for (int c = 0; c < this->components(); ++c) {
      known_speeds_[slot(c)].is_valid = false;
      for (Index number = 0; number < sweeper_.lines(0); ++number)
        add_symbol(c, line_of_modes(number), pose, 1, table_line(c, number));
      this->set_scales(c, fit_scales(c, pose));
      for_modes(c, [&](Real& energy, const PerAxis& k) {
        if (has_walls || !is_finite(energy)) require_valid(c, k, pose, this->bandwidth(c));
      });
    }
  }

  /// A sine mode is a standing wave of k_l and -k_l, and stays one only if both have the same energy.
  void require_valid(int component, const PerAxis& k, const Pose<Dim, T>& pose, T bandwidth) const {
    const auto at = [&](const PerAxis& where) {
      std::string place;
      for (int l = 0; l < Dim; ++l)
        place += text(l > 0 ? ", " : "", image(pose.turn, Point<Dim, T>(where.data()))[l]);
      return text(evaluate(component, where, pose), " at k = (", place, ")");
    };
    const T energy = evaluate(component, k, pose);
    if (!is_finite(static_cast<Real>(energy)))
      reject("the dispersion is ", at(k), " and t = ", pose.time, ", but must be finite on the whole grid");
    for (int l = 0; l < Dim; ++l) {
      PerAxis mirrored = k;
      mirrored[slot(l)] = -k[slot(l)];
      if (axis(l).basis != Basis::sine || std::abs(evaluate(component, mirrored, pose) - energy) <=
                                              symbol_slack * (std::abs(energy) + bandwidth))
        continue;
      reject("the dispersion is ", at(k), " and ", at(mirrored), " at t = ", pose.time,
             ", but the walls on axis ", l,
             " reflect one wave into the other, so both must be equal; use Basis::fourier on that axis");
    }
  }

  /// From samples along each axis. An axis on which E is flat borrows the others' scales.
  [[nodiscard]] typename Kinetic::Scales fit_scales(int component, const Pose<Dim, T>& pose) const {
    constexpr int samples = 8;
    constexpr T least_bend = T(0.01);  // of the slope, so that an odd symbol has a mass too
    PerAxis curvatures{};
    typename Kinetic::Scales scales;
    for (std::size_t l = 0; l < slot(Dim); ++l) {
      const auto at = [&](T wavenumber) {
        PerAxis k{};
        k[l] = wavenumber;
        const T energy = evaluate(component, k, pose) - evaluate(component, {}, pose);
        return is_finite(energy) ? energy : 0;
      };
      for (int j = -samples; j <= samples; ++j)
        scales.bandwidths[l] = std::max(scales.bandwidths[l], std::abs(at(highest_[l] * j / samples)));
      // A cloud that suits the grid lies halfway, in logarithms, between its longest and its shortest wave.
      const T typical = highest_[l] * std::sqrt(2 / static_cast<T>(wavenumbers_[l].size()));
      for (const T k : {typical / 2, typical}) {
        const T bend = std::max(std::abs(at(k) + at(-k)), least_bend * std::abs(at(k) - at(-k)));
        if (k > 0) curvatures[l] = std::max(curvatures[l], bend / (k * k));
      }
    }
    const T most_curved = *std::max_element(curvatures.begin(), curvatures.end());
    for (std::size_t l = 0; l < slot(Dim); ++l) {
      scales.masses[l] = curvatures[l] > 0 ? 1 / curvatures[l] : most_curved > 0 ? 1 / most_curved : 1;
      const T k = axis(static_cast<int>(l)).highest_wavenumber();
      if (scales.bandwidths[l] == 0) scales.bandwidths[l] = k * k / (2 * scales.masses[l]);
    }
    scales.mass = std::sqrt(scales.masses[0] * scales.masses[1 % slot(Dim)]);
    return scales;
  }

  const Sweeper<Dim, Real>& sweeper_;
  std::array<Buffer<Real>, slot(Dim)> wavenumbers_;
  PerAxis highest_{};  // 0 on an axis that has only k = 0
  Buffer<Real> table_;
  std::optional<Pose<Dim, T>> table_pose_;
  bool from_table_ = false;
  bool was_checked_ = false;
  std::vector<T> zeros_;
  mutable std::vector<KnownSpeed> known_speeds_;
};

}  // namespace rotgpe::detail
