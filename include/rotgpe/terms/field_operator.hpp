#pragma once

#include <rotgpe/space/fourier_multiplier.hpp>
#include <rotgpe/terms/hamiltonian.hpp>

namespace rotgpe::detail {

/// Adds the image of a line to `out`.
template <int Dim, RealScalar Real>
using LineOperator = Given<FunctionRef<void(const Line<Dim, Real>&, Strided<std::complex<Real>> out)>>;

/// A FourierMultiplier::Change that replaces each line by its image. `work` has a line for each component.
template <int Dim, RealScalar Real>
void replace_lines(const Lines<Dim, Real>& modes, int components, const Scratch<std::complex<Real>>& work,
                   LineOperator<Dim, Real> apply) {
  for (Index i = 0; i < modes.batch.count; ++i) {
    const Line<Dim, Real> line = modes[i];
    const Strided<std::complex<Real>> image = cleared(work.of(line.thread), components, line.size);
    apply(line, image);
    for (int c = 0; c < components; ++c) {
      std::fill_n(line.values(c), line.size, Real(0));
      kernels<Real>().add_scaled(fftw_reals(line.values(c)), modes.scale, fftw_reals(image[c]),
                                 2 * line.size);
    }
  }
}

/// H and its derivative on whole fields, at one clock. All of it is collective.
template <int Dim, RealScalar Real>
class FieldOperator {
  using Complex = std::complex<Real>;

 public:
  /// The last two are those of a Sweeper.
  FieldOperator(const Model<Dim, Real>& model, const Grid<Dim, Real>& grid, int threads = 0,
                int periodic_axes = 0)
      : sweeper_(grid, model.components(), threads),
        multiplier_(grid, model.components(), sweeper_.threads(), periodic_axes),
        hamiltonian_(model, multiplier_.sweeper()),
        work_(hamiltonian_.setting().template scratch<Complex>(model.components())) {}

  /// Set its clock first.
  [[nodiscard]] Hamiltonian<Dim, Real>& hamiltonian() { return hamiltonian_; }
  [[nodiscard]] const Hamiltonian<Dim, Real>& hamiltonian() const { return hamiltonian_; }
  [[nodiscard]] FourierMultiplier<Dim, Real>& multiplier() { return multiplier_; }

  /// Made for all components of one field, with the grid's own bases.
  [[nodiscard]] Sweeper<Dim, Real>& sweeper() { return sweeper_; }

  /// A field's part on one of the lines along the last axis.
  template <std::destructible Value>
  [[nodiscard]] Strided<Value> on_line(Value* field, const Line<Dim, Real>& line) const {
    return {field + line.number * line.size, sweeper_.grid().local_size()};
  }

  /// out = H psi.
  void apply(const Complex* psi, Complex* out) {
    apply_in_modes(psi, out);
    hamiltonian_.read_field(psi);
    add_at_points(psi, out, all_terms);
  }

  /// out += H psi of some terms at the points. The Hamiltonian must have read psi last.
  void add_at_points(const Complex* psi, Complex* out, TermChoice chosen) {
    sweeper_.read_lines(psi, Dim - 1, [&](const Line<Dim, Real>& line) {
      hamiltonian_.apply(Domain::points, line, on_line(out, line), chosen);
    });
  }

  /// out = H psi of the terms that act on modes, which are linear.
  void apply_in_modes(const Complex* psi, Complex* out) {
    const auto on_axis = [&](const Lines<Dim, Real>& modes) { replace_by_image(Domain::axis_modes, modes); };
    const bool has_symbol = hamiltonian_.acts_on(Domain::modes);
    // The first part works in place, so that under MPI only one field is transposed.
    std::copy_n(psi, hamiltonian_.components() * sweeper_.grid().local_size(), out);
    if (has_symbol) {
      multiplier_.across(out, [&](const Lines<Dim, Real>& modes) { replace_by_image(Domain::modes, modes); });
    } else {
      multiplier_.along(out, 0, on_axis);
    }
    for (int l = has_symbol ? 0 : 1; l < Dim && hamiltonian_.acts_on(Domain::axis_modes); ++l)
      multiplier_.add_along(psi, out, l, on_axis);
  }

  /// out = the derivative of H psi along `change`. The Hamiltonian must have read psi last.
  void linearise(const Complex* psi, const Complex* change, Complex* out) {
    apply_in_modes(change, out);
    add_linearised_at_points(psi, change, out, all_terms);
  }

  /// out += the same of some terms at the points.
  void add_linearised_at_points(const Complex* psi, const Complex* change, Complex* out, TermChoice chosen) {
    for (const auto& term : hamiltonian_.terms()) term->read_change(psi, change);
    std::vector<Complex*> changes(slot(hamiltonian_.components()));
    for (std::size_t c = 0; c < changes.size(); ++c)
      changes[c] = const_cast<Complex*>(change) + static_cast<Index>(c) * sweeper_.grid().local_size();
    sweeper_.read_lines(psi, Dim - 1, [&](const Line<Dim, Real>& line) {
      Line<Dim, Real> along = line;
      along.fields = changes.data();
      along.offset = line.number * line.size;
      for (const auto& term : hamiltonian_.terms()) {
        if (term->traits().domain == Domain::points && chosen(term->traits()))
          term->linearise(line, along, on_line(out, line));
      }
    });
  }

  /// See replace_lines().
  void replace(const Lines<Dim, Real>& modes, LineOperator<Dim, Real> apply) const {
    replace_lines(modes, hamiltonian_.components(), work_, apply);
  }

 private:
  void replace_by_image(Domain domain, const Lines<Dim, Real>& modes) const {
    replace(modes, [&](const Line<Dim, Real>& line, Strided<Complex> out) {
      hamiltonian_.apply(domain, line, out);
    });
  }

  Sweeper<Dim, Real> sweeper_;
  FourierMultiplier<Dim, Real> multiplier_;
  Hamiltonian<Dim, Real> hamiltonian_;
  Scratch<Complex> work_;
};

}  // namespace rotgpe::detail
