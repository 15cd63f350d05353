#pragma once

#include <rotgpe/space/modes.hpp>
#include <rotgpe/terms/hamiltonian.hpp>

namespace rotgpe::detail {

/// Leaves the unitary transform of psi in `modes`, and visits its lines. Collective.
template <int Dim, RealScalar Real>
void visit_all_modes(Sweeper<Dim, Real>& sweeper, int components, const std::complex<Real>* psi,
                     std::complex<Real>* modes, Given<FunctionRef<void(const Line<Dim, Real>&)>> visit) {
  std::copy_n(psi, components * sweeper.grid().local_size(), modes);
  sweeper.bind(modes);
  transform_axes(sweeper, components, 0, Transform::unitary);
  sweeper.release();
  if (visit) sweeper.read_lines(modes, 0, visit);
}

/// Adds each EnergyPart of psi to the first of each thread's sums, but for the cell's volume. `also` sees the
/// values and even_modes_of() every batch, and may overwrite the modes. Costs one forward transform, and for
/// a term on all modes another, and a field. The Hamiltonian's clock is set. Collective.
template <int Dim, RealScalar Real>
void add_energies(Hamiltonian<Dim, Real>& hamiltonian, Sweeper<Dim, Real>& sweeper,
                  const std::complex<Real>* psi, ThreadSums& sums,
                  Given<FunctionRef<void(const Lines<Dim, Real>&, const Lines<Dim, Real>&)>> also = {}) {
  const int components = hamiltonian.components();
  hamiltonian.read_field(psi);
  for (int l = 0; l < Dim; ++l) {
    sweeper.read(psi, l, [&](const Batch<Real>& batch) {
      const Lines<Dim, Real> lines{sweeper, l, batch};
      const Lines<Dim, Real> modes = even_modes_of(lines, components);
      for (Index i = 0; i < batch.count; ++i) {
        hamiltonian.add_energies(Domain::axis_modes, modes[i], modes.scale, sums.of(batch.thread));
        if (l == Dim - 1) hamiltonian.add_energies(Domain::points, lines[i], 1, sums.of(batch.thread));
      }
      if (also) also(lines, modes);
    });
  }
  if (!hamiltonian.acts_on(Domain::modes)) return;
  Buffer<std::complex<Real>> modes;
  sweeper.grid().distribution().collectively([&] {
    modes = Buffer<std::complex<Real>>(components * sweeper.grid().local_size(), "a state's modes");
  });
  visit_all_modes(sweeper, components, psi, modes.data(), [&](const Line<Dim, Real>& line) {
    hamiltonian.add_energies(Domain::modes, line, 1, sums.of(line.thread));
  });
}

}  // namespace rotgpe::detail
