#pragma once

#include <optional>
#include <rotgpe/engine/density_terms.hpp>
#include <rotgpe/engine/padded_convolution.hpp>
#include <rotgpe/engine/padding_choice.hpp>

namespace rotgpe::detail {

template <NonlocalInteraction N>
Padding padding_of([[maybe_unused]] const N& interaction) {
  if constexpr (requires { interaction.padding(); }) {
    return interaction.padding();
  } else {
    return {0};  // its range is unknown, so the result might depend on the padding
  }
}

/// The convolution of the total density with a kernel, which a derived class applies in Fourier space.
template <int Dim, RealScalar Real>
class NonlocalTerm : public DensityTerm<Dim, Real> {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  NonlocalTerm(const Grid<Dim, Real>& grid, const Padding& padding, int components, int threads)
      : grid_(grid),
        components_(components),
        threads_(threads),
        padding_(grid, padding, threads),
        values_(grid.local_size(), "a nonlocal potential"),
        spare_lines_(components > 1 ? threads * round_up(grid.points().back(), 16) : 0) {}

  [[nodiscard]] bool is_nonlocal() const final { return true; }

  void read_field(const Complex* field, const TurnedKick<Dim, T>& kick) final {
    write_density(field);
    grid_.distribution().collectively([&] {
      if (padding_.lengths() != lengths_) pad();
      prepare(kick);
    });
    convolution_->apply(values_.data(),
                        [&](Complex* line, Index j_y, Index j_z) { multiply(line, j_y, j_z); });
  }

  void add_phase(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& /*kick*/, const Real* /*density*/,
                 Real* phase) const final {
    kernel_->add_scaled(phase, 1, values_.data() + line.number * line.size, line.size);
  }

  [[nodiscard]] T energy(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& /*kick*/,
                         const Real* density) const final {
    return dot(density, values_.data() + line.number * line.size, line.size) / 2;
  }

 protected:
  [[nodiscard]] const PaddedConvolution<Real>& convolution() const { return *convolution_; }
  [[nodiscard]] int threads() const { return threads_; }

  /// The wavenumbers of a padded axis, in FFTW's order.
  [[nodiscard]] const Real* wavenumbers(std::size_t axis) const { return wavenumbers_[axis].data(); }

 private:
  /// Called whenever convolution() is a new one.
  virtual void tabulate() {}

  /// The kick outlives the calls of multiply().
  virtual void prepare(const TurnedKick<Dim, T>& kick) = 0;

  /// A PaddedConvolution::Multiplier: the kernel's weighted sum over the kick's samples, normalised.
  virtual void multiply(Complex* line, Index j_y, Index j_z) const = 0;

  void write_density(const Complex* field) {
    const Index size = grid_.points().back();
    const bool measure = padding_.is_open();
    parallel_for(grid_.local_size() / size, threads_, [&](Index begin, Index end, int thread) {
      for (Index number = begin; number < end; ++number) {
        Real* density = values_.data() + number * size;
        kernel_->density(density, field + number * size, size);
        for (int c = 1; c < components_; ++c) {
          Real* spare = spare_lines_.data() + thread * round_up(size, 16);
          kernel_->density(spare, field + c * grid_.local_size() + number * size, size);
          kernel_->add_scaled(density, 1, spare, size);
        }
        if (measure) padding_.add_line(thread, number, density);
      }
    });
    if (measure) padding_.decide();
  }

  void pad() {
    lengths_ = {};  // so that the next call starts again if this one throws
    BoxShape points{1, 1, 1};
    typename PaddedConvolution<Real>::Axes padded;
    padded.fill({1, 1});
    for (int l = 0; l < Dim; ++l) {
      const Axis<Real> axis = grid_.axis(l);
      const Index length = padding_.lengths()[slot(l)];
      points[shape_slot<Dim>(l)] = axis.points;
      padded[shape_slot<Dim>(l)] = {
          length, static_cast<Real>(static_cast<long double>(axis.half_width) * length / axis.points)};
    }
    for (std::size_t l = 0; l < padded.size(); ++l) {
      wavenumbers_[l] = Buffer<Real>(padded[l].points);
      for (Index j = 0; j < padded[l].points; ++j) wavenumbers_[l][j] = padded[l].wavenumber(j);
    }
    convolution_.emplace(points, padded, grid_.distribution(), threads_);
    tabulate();
    lengths_ = padding_.lengths();
  }

  Grid<Dim, Real> grid_;
  int components_;
  int threads_;
  PaddingChoice<Dim, Real> padding_;
  typename Grid<Dim, Real>::Indices lengths_{};  // those of the convolution
  std::optional<PaddedConvolution<Real>> convolution_;
  std::array<Buffer<Real>, 3> wavenumbers_;
  Buffer<Real> values_;  // the density, and then its convolution
  Buffer<Real> spare_lines_;
  const Kernels<Real>* kernel_ = &kernels<Real>();
};

/// Any kernel, evaluated mode by mode.
template <int Dim, RealScalar Real, NonlocalInteraction N>
class FourierKernelTerm final : public NonlocalTerm<Dim, Real> {
  using T = Time<Real>;
  using Wide = EvaluationScalar<N, Real>;

 public:
  FourierKernelTerm(const N& interaction, const Grid<Dim, Real>& grid, int components, int threads)
      : NonlocalTerm<Dim, Real>(grid, padding_of(interaction), components, threads),
        interaction_(interaction) {}

 private:
  void prepare(const TurnedKick<Dim, T>& kick) override { kick_ = &kick; }

  void multiply(std::complex<Real>* line, Index j_y, Index j_z) const override {
    const auto normalisation = static_cast<T>(this->convolution().normalisation());
    for (Index j_x = 0; j_x < this->convolution().padded()[0].points; ++j_x) {
      const BoxShape mode{j_x, j_y, j_z};
      Point<Dim, T> k;
      for (int l = 0; l < Dim; ++l) k[l] = this->wavenumbers(shape_slot<Dim>(l))[mode[shape_slot<Dim>(l)]];
      T sum = 0;
      for (const auto& [pose, weight] : kick_->samples) {
        const Point<Dim, Wide> turned = (pose.turn * k).template cast<Wide>();
        sum += weight * static_cast<T>(interaction_.fourier_kernel(turned, static_cast<Wide>(pose.time)));
      }
      line[j_x] *= static_cast<Real>(sum * normalisation);
    }
  }

  N interaction_;
  const TurnedKick<Dim, T>* kick_ = nullptr;
};

}  // namespace rotgpe::detail
