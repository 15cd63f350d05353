#pragma once

#include <rotgpe/stationary/functional.hpp>

namespace rotgpe::detail {

/// A local minimum of U on the grid; of a flat one, the middle.
template <int Dim>
requires SupportedDimension<Dim>
struct Well {
  Point<Dim> position;
  long double bottom = 0;
};

/// How many wells get a start of their own; fewer where each costs more.
template <int Dim>
requires SupportedDimension<Dim>
inline constexpr std::size_t most_wells = 256U >> Dim;

/// One axis of the search for minima. A point's real part is 1 while it may be one, and its imaginary part is
/// the least U among its neighbours along the axes so far.
template <RealScalar Real>
void mark_minima(std::complex<Real>* line, const Axis<Real>& axis) {
  const Index n = axis.points;
  const bool periodic = axis.basis == Basis::fourier;
  constexpr Real wall = std::numeric_limits<Real>::max();
  const Real beyond_end = periodic ? line[0].imag() : wall;
  const auto after = [&](Index j) { return j + 1 < n ? line[j + 1].imag() : beyond_end; };
  Real before = periodic ? line[n - 1].imag() : wall;
  for (Index first = 0, last = 0; first < n; first = ++last) {
    const Real level = line[first].imag();
    while (last + 1 < n && after(last) == level) ++last;
    const Real next = after(last);
    bool marked = false;
    for (Index j = first; j <= last; ++j) {
      marked = marked || line[j].real() > 0;
      line[j] = {0, std::min({level, j == first ? before : level, j == last ? next : level})};
    }
    // A level stretch across a periodic edge counts once, by its part at the start of the line.
    if (marked && before >= level && (next > level || last - first + 1 == n))
      line[(first + last + 1) / 2].real(1);
    before = level;
  }
}

/// Each component's deepest wells, in the same order whatever the ranks. It needs a field of
/// memory and no transform. Collective.
template <int Dim, RealScalar Real>
std::vector<std::vector<Well<Dim>>> find_wells(Functional<Dim, Real>& functional) {
  const Grid<Dim, Real>& grid = functional.grid();
  const Real* u = functional.potential();
  auto marks = functional.template field<std::complex<Real>>();
  for (Index i = 0; i < marks.size(); ++i) marks[i] = {1, u[i]};
  for (int l = 0; l < Dim; ++l) {
    functional.sweeper().update(marks.data(), l, [&](const Batch<Real>& batch) {
      for (int c = 0; c < functional.components(); ++c) {
        for (Index i = 0; i < batch.count; ++i) mark_minima(batch.line(c, i), grid.axis(l));
      }
    });
  }
  constexpr long double none = std::numeric_limits<long double>::lowest();
  std::vector<std::vector<Well<Dim>>> wells(slot(functional.components()));
  for (int c = 0; c < functional.components(); ++c) {
    const Index start = c * grid.local_size();
    std::vector<std::pair<Real, Index>> own;
    for (Index i = 0; i < grid.local_size(); ++i) {
      if (marks[start + i].real() > 0) own.emplace_back(marks[start + i].imag(), i);
    }
    std::sort(own.begin(), own.end());
    for (auto next = own.begin(); wells[slot(c)].size() < most_wells<Dim>;) {
      long double depth = next == own.end() ? none : -next->first;
      grid.distribution().maximum({&depth, 1});
      if (depth == none) break;
      const long double own_turn = -grid.distribution().rank();
      long double turn = next != own.end() && -next->first == depth ? own_turn : none;
      grid.distribution().maximum({&turn, 1});
      Point<Dim, long double> position = Point<Dim, long double>::Zero();
      if (turn == own_turn) position = grid.lagrangian_point((next++)->second).template cast<long double>();
      grid.distribution().sum({position.data(), slot(Dim)});
      wells[slot(c)].push_back({position.template cast<double>(), -depth});
    }
  }
  return wells;
}

}  // namespace rotgpe::detail
