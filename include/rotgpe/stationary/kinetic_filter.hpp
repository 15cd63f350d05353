#pragma once

#include <rotgpe/stationary/functional.hpp>

namespace rotgpe::detail {

/// Multiplies fields by functions of the Functional's K. That is a sum of one part for each axis, which is
/// diagonal on the modes of a line, and any dispersion. Under rotation the parts do not commute.
template <int Dim, RealScalar Real>
class KineticFilter {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Symbol = Eigen::Map<Eigen::Array<Real, Eigen::Dynamic, 1>>;

  /// Turns the part's values on a line into the factors.
  using Shaping = FunctionRef<void(Symbol& symbol, const Line<Dim, Real>& line, int component)>;

 public:
  explicit KineticFilter(Functional<Dim, Real>& functional)
      : functional_(functional),
        hamiltonian_(functional.hamiltonian()),
        turns_(functional.speed() != 0),
        symbols_(hamiltonian_.setting().template scratch<Real>(functional.components())) {}

  /// Multiplies by about 1 / (1 + K / shift), with a shift for each component. Under rotation, a symmetric
  /// product of such factors for the two axes of the plane stands in for it, or that of the terms on all
  /// modes alone.
  void smooth(Complex* field, const std::vector<T>& shifts) {
    if (const auto* coupling = hamiltonian_.kinetic_coupling()) {
      return functional_.with_transforms([&](FieldOperator<Dim, Real>& fields) {
        fields.multiplier().across(field,
                                   [&](const Lines<Dim, Real>& modes) { coupling->smooth(modes, shifts); });
      });
    }
    const bool by_axes = hamiltonian_.kinetic().is_laplacian();
    const int first_in_modes = !by_axes ? Dim : turns_ ? 2 : 1;
    const auto shift_on = [&](const Line<Dim, Real>& line, int c) {
      if (first_in_modes >= Dim) return static_cast<Real>(shifts[slot(c)]);
      std::array<T, slot(Dim)> k{};
      for (int l = first_in_modes; l < Dim; ++l)
        k[slot(l)] = functional_.grid().axis(l).wavenumber(line.index[slot(l)]);
      return static_cast<Real>(shifts[slot(c)] +
                               hamiltonian_.kinetic().symbol(c, k, hamiltonian_.kick().pose()));
    };
    const auto outer = [&](Symbol& symbol, const Line<Dim, Real>& line, int c) {
      const Real shift = shift_on(line, c);
      symbol = (shift / (shift + symbol)).sqrt();
    };
    const auto inner = [&](Symbol& symbol, const Line<Dim, Real>& line, int c) {
      symbol = static_cast<Real>(shifts[slot(c)]) / (shift_on(line, c) + symbol);
    };
    if (!by_axes) return across(field, inner);
    functional_.with_transforms([&](FieldOperator<Dim, Real>& fields) {
      fields.multiplier().in_modes_from(first_in_modes, field, [&] {
        if (turns_) along(field, 1, outer);
        along(field, 0, inner);
        if (turns_) along(field, 1, outer);
      });
    });
  }

  /// Multiplies by exp(-duration K); under rotation or a KineticCoupling, by its Strang splitting.
  void decay(Complex* field, T duration) {
    const auto over = [](T time) {
      return [time](Symbol& symbol, const Line<Dim, Real>& /*line*/, int /*component*/) {
        symbol = (static_cast<Real>(-time) * symbol).exp();
      };
    };
    const bool by_axes = hamiltonian_.kinetic().is_laplacian();
    if (!by_axes && !turns_) return across(field, over(duration));
    if (!by_axes) across(field, over(duration / 2));
    decay_coupling(field, static_cast<Real>(duration / 2));
    if (turns_) along(field, 1, over(duration / 2));
    for (int l = 0; l < (by_axes ? Dim : 1); ++l) {
      if (!turns_ || l != 1) along(field, l, over(duration));
    }
    if (turns_) along(field, 1, over(duration / 2));
    decay_coupling(field, static_cast<Real>(duration / 2));
    if (!by_axes) across(field, over(duration / 2));
  }

 private:
  /// exp(-tau S) to the order of the splitting, as u - tau (S u - S psi / 2) with u = psi - tau S psi / 2.
  void decay_coupling(Complex* field, Real tau) {
    const auto* coupling = hamiltonian_.kinetic_coupling();
    if (!coupling) return;
    const auto step = [&](const Line<Dim, Real>& line, Strided<Complex> out) {
      coupling->apply(line, out);
      for (int c = 0; c < functional_.components(); ++c) {
        for (Index j = 0; j < line.size; ++j) line.values(c)[j] += tau * (out[c][j] *= Real(-0.5));
      }
      coupling->apply(line, out);
      for (int c = 0; c < functional_.components(); ++c) {
        for (Index j = 0; j < line.size; ++j) out[c][j] = line.values(c)[j] - tau * out[c][j];
      }
    };
    functional_.with_transforms([&](FieldOperator<Dim, Real>& fields) {
      fields.multiplier().across(field, [&](const Lines<Dim, Real>& modes) { fields.replace(modes, step); });
    });
  }

  void multiply(Domain domain, const Lines<Dim, Real>& modes, Shaping shape) const {
    for (Index i = 0; i < modes.batch.count; ++i) {
      const Line<Dim, Real> line = modes[i];
      const Strided<Real> symbols = symbols_.of(line.thread);
      hamiltonian_.write_phases(domain, line, symbols, all_terms);
      for (int c = 0; c < functional_.components(); ++c) {
        Symbol symbol(symbols[c], line.size);
        shape(symbol, line, c);
        Complex* values = line.values(c);
        const Real* factors = symbol.data();
        for (Index j = 0; j < line.size; ++j) values[j] *= modes.scale * factors[j];
      }
    }
  }

  void along(Complex* field, int axis, Shaping shape) {
    functional_.with_transforms([&](FieldOperator<Dim, Real>& fields) {
      fields.multiplier().along(
          field, axis, [&](const Lines<Dim, Real>& modes) { multiply(Domain::axis_modes, modes, shape); });
    });
  }

  void across(Complex* field, Shaping shape) {
    functional_.with_transforms([&](FieldOperator<Dim, Real>& fields) {
      fields.multiplier().across(
          field, [&](const Lines<Dim, Real>& modes) { multiply(Domain::modes, modes, shape); });
    });
  }

  Functional<Dim, Real>& functional_;
  const Hamiltonian<Dim, Real>& hamiltonian_;
  bool turns_;
  Scratch<Real> symbols_;
};

}  // namespace rotgpe::detail
