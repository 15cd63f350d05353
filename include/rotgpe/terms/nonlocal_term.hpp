#pragma once

#include <optional>
#include <rotgpe/convolution/padded_convolution.hpp>
#include <rotgpe/convolution/padding_choice.hpp>
#include <rotgpe/terms/density_term.hpp>

namespace rotgpe::detail {

template <NonlocalInteraction N>
Padding padding_of([[maybe_unused]] const N& interaction) {
  if constexpr (requires { interaction.padding(); }) {
    return interaction.padding();
  } else {
    return {0};  // its range is unknown, so the result might depend on the padding
  }
}

/// phi = the convolution of the total density with a kernel, which a derived class applies in Fourier space.
template <int Dim, RealScalar Real>
class NonlocalTerm : public PhaseTerm<Dim, Real> {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  NonlocalTerm(const Setting<Dim, Real>& setting, const Padding& padding)
      : PhaseTerm<Dim, Real>(setting, {.nonlocal = true}),
        grid_(setting.grid()),
        threads_(setting.sweeper.threads()),
        padding_(grid_, padding, threads_),
        values_(grid_.local_size(), "a nonlocal potential"),
        spare_(setting.template scratch<Real>(1)) {}

  void read_field(const Complex* psi) final {
    write_density(psi);
    grid_.distribution().collectively([&] {
      if (padding_.lengths() != lengths_) pad();
      prepare_kernel();
    });
    convolve(values_);
  }

  void read_change(const Complex* psi, const Complex* change) final {
    const Index size = values_.size();
    grid_.distribution().collectively([&] {
      if (changes_.size() != size) changes_ = Buffer<Real>(size, "the change of a nonlocal potential");
    });
    std::fill_n(changes_.data(), size, Real(0));
    for (Index start = 0; start < this->components() * size; start += size) {
      for (Index i = 0; i < size; ++i) changes_[i] += density_change(psi[start + i], change[start + i]);
    }
    convolve(changes_);
  }

  void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases) const final {
    add_line(values_, psi, phases);
  }

  void add_phase_change(const Line<Dim, Real>& psi, const Line<Dim, Real>& /*change*/,
                        Strided<Real> phases) const final {
    add_line(changes_, psi, phases);
  }

 protected:
  [[nodiscard]] const PaddedConvolution<Real>& convolution() const { return *convolution_; }
  [[nodiscard]] int threads() const { return threads_; }

  /// The wavenumbers of a padded axis, in FFTW's order.
  [[nodiscard]] const Real* wavenumbers(std::size_t axis) const { return wavenumbers_[axis].data(); }

 private:
  /// Called whenever convolution() is a new one.
  virtual void tabulate() {}

  /// Called before multiply(), for the prepared kick.
  virtual void prepare_kernel() {}

  /// A PaddedConvolution::Multiplier: the kernel's weighted sum over the kick's samples, normalised.
  virtual void multiply(Complex* line, Index j_y, Index j_z) const = 0;

  void convolve(Buffer<Real>& values) {
    convolution_->apply(values.data(),
                        [&](Complex* line, Index j_y, Index j_z) { multiply(line, j_y, j_z); });
  }

  void add_line(const Buffer<Real>& values, const Line<Dim, Real>& line, Strided<Real> phases) const {
    for (int c = 0; c < this->components(); ++c)
      kernels<Real>().add_scaled(phases[c], 1, values.data() + line.number * line.size, line.size);
  }

  void write_density(const Complex* psi) {
    const Index size = grid_.points().back();
    const bool measure = padding_.is_open();
    parallel_for(grid_.local_size() / size, threads_, [&](Index begin, Index end, int thread) {
      for (Index number = begin; number < end; ++number) {
        Real* density = values_.data() + number * size;
        write_total_density([&](int c) { return psi + c * grid_.local_size() + number * size; },
                            this->components(), size, density, spare_.of(thread)[0]);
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
  int threads_;
  PaddingChoice<Dim, Real> padding_;
  typename Grid<Dim, Real>::Indices lengths_{};  // those of the convolution
  std::optional<PaddedConvolution<Real>> convolution_;
  std::array<Buffer<Real>, 3> wavenumbers_;
  Buffer<Real> values_;  // the density, and then its convolution
  Buffer<Real> changes_;
  Scratch<Real> spare_;
};

/// Any kernel, evaluated mode by mode.
template <int Dim, RealScalar Real, NonlocalInteraction N>
class FourierKernelTerm final : public NonlocalTerm<Dim, Real> {
  using T = Time<Real>;
  using Wide = EvaluationScalar<N, Real>;

 public:
  FourierKernelTerm(const N& interaction, const Setting<Dim, Real>& setting)
      : NonlocalTerm<Dim, Real>(setting, padding_of(interaction)), interaction_(interaction) {}

 private:
  void multiply(std::complex<Real>* line, Index j_y, Index j_z) const override {
    const auto normalisation = static_cast<T>(this->convolution().normalisation());
    for (Index j_x = 0; j_x < this->convolution().padded()[0].points; ++j_x) {
      const BoxShape mode{j_x, j_y, j_z};
      Point<Dim, T> k;
      for (int l = 0; l < Dim; ++l) k[l] = this->wavenumbers(shape_slot<Dim>(l))[mode[shape_slot<Dim>(l)]];
      T sum = 0;
      for (const auto& [pose, weight] : this->kick().samples()) {
        const Point<Dim, Wide> turned = image(pose.turn, k).template cast<Wide>();
        sum += weight * static_cast<T>(interaction_.fourier_kernel(turned, static_cast<Wide>(pose.time)));
      }
      line[j_x] *= static_cast<Real>(sum * normalisation);
    }
  }

  N interaction_;
};

}  // namespace rotgpe::detail
