#pragma once

#include <rotgpe/damping/noise.hpp>
#include <rotgpe/space/modes.hpp>
#include <vector>

namespace rotgpe::detail {

/// This process's modes with |k| below a cutoff, as a list for each component in turn. An amplitude a in it
/// stands for the mass |a|^2.
template <int Dim, RealScalar Real>
class KeptModes {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  struct Mode {
    Index offset;  ///< in a transformed field
    int component;
    std::array<T, slot(Dim)> k;
    Real unit;          ///< the amplitude of a coefficient 1
    std::uint64_t key;  ///< the same on every grid of this box, and on every process
  };

  /// The sweeper outlives it. Collective.
  KeptModes(Sweeper<Dim, Real>& sweeper, int components, long double cutoff)
      : sweeper_(sweeper), components_(components) {
    const Grid<Dim, Real>& grid = sweeper.grid();
    grid.distribution().require_same("the cutoff", cutoff);
    grid.distribution().collectively([&] {
      for (int c = 0; c < components; ++c) {
        for (Index offset = 0; offset < grid.local_size(); ++offset) add_if_below(cutoff, c, offset);
      }
    });
    long double count = static_cast<long double>(modes_.size()) / components;
    grid.distribution().sum({&count, 1});
    per_component_ = count;
    if (count == 0)
      reject("the cutoff is ", cutoff, ", but must be above the lowest wavenumber between the walls");
  }

  [[nodiscard]] Index size() const { return std::ssize(modes_); }
  [[nodiscard]] const Mode& operator[](Index i) const { return modes_[slot(i)]; }

  /// On all processes.
  [[nodiscard]] long double per_component() const { return per_component_; }

  /// Projects a field, which it overwrites. Collective.
  void gather(Complex* field, Complex* amplitudes) {
    transform(field, Transform::forward);
    for (const Mode& mode : modes_) *amplitudes++ = mode.unit * field[mode.offset];
  }

  /// Collective.
  void scatter(const Complex* amplitudes, Complex* field) {
    std::fill_n(field, components_ * sweeper_.grid().local_size(), Complex{});
    for (const Mode& mode : modes_) field[mode.offset] = *amplitudes++ / mode.unit;
    transform(field, Transform::backward);
  }

  /// Calls visit(begin, end) on ranges that cover the list, from several threads. Collective.
  void for_ranges(FunctionRef<void(Index, Index)> visit) const {
    sweeper_.grid().distribution().collectively([&] {
      parallel_for(size(), sweeper_.threads(),
                   [&](Index begin, Index end, int /*thread*/) { visit(begin, end); });
    });
  }

  /// Adds to each amplitude a complex Gaussian number with <|z|^2> = spread(i)^2. Collective.
  template <std::invocable<Index> Spread>
  void add_noise(Complex* amplitudes, std::uint64_t key, const Spread& spread) const {
    for_ranges([&](Index begin, Index end) {
      constexpr Index batch = 256;
      std::array<Complex, batch> noise;
      std::array<Real, batch> phases;
      for (Index start = begin; start < end; start += batch) {
        const Index count = std::min(batch, end - start);
        for (Index j = 0; j < count; ++j) {
          const std::array<double, 2> polar = polar_gaussian(keyed(key, modes_[slot(start + j)].key));
          noise[slot(j)] = static_cast<Real>(spread(start + j) * polar[0]);
          phases[slot(j)] = static_cast<Real>(polar[1]);
        }
        kernels<Real>().rotate(noise.data(), phases.data(), count);
        for (Index j = 0; j < count; ++j) amplitudes[start + j] += noise[slot(j)];
      }
    });
  }

 private:
  void add_if_below(long double cutoff, int component, Index offset) {
    const Grid<Dim, Real>& grid = sweeper_.grid();
    Mode mode{component * grid.local_size() + offset, component, {}, 0, keyed(0, component)};
    long double square = 0;
    long double mass = grid.cell_volume();
    for (int l = Dim - 1; l >= 0; --l) {
      const AxisTransform<Real>& transform = sweeper_.transform(l);
      const Axis<Real>& axis = transform.axis();
      const Index j = l == 0 ? grid.slab().start + offset : offset % axis.points;
      offset /= axis.points;
      mode.k[slot(l)] = axis.wavenumber(j);
      square += mode.k[slot(l)] * mode.k[slot(l)];
      mass *= transform.weight(j) / transform.normalisation() / transform.normalisation();
      mode.key = keyed(mode.key, axis.wavenumber(j) < 0 ? j - axis.points : j);
    }
    // A wave on the cutoff itself is out, whatever its round-off.
    if (square >= cutoff * cutoff * (1 - 8 * std::numeric_limits<Real>::epsilon())) return;
    mode.unit = static_cast<Real>(std::sqrt(mass));
    modes_.push_back(mode);
  }

  void transform(Complex* field, Transform kind) {
    sweeper_.bind(field);
    transform_axes(sweeper_, components_, 0, kind);
    sweeper_.release();
  }

  Sweeper<Dim, Real>& sweeper_;
  int components_;
  std::vector<Mode> modes_;
  long double per_component_ = 0;
};

}  // namespace rotgpe::detail
