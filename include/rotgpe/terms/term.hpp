#pragma once

// The contract that every term of an equation meets; docs/architecture.md has the overview.

#include <rotgpe/core/scratch.hpp>
#include <rotgpe/core/shared_cache.hpp>
#include <rotgpe/space/sweeper.hpp>
#include <rotgpe/terms/frame.hpp>

namespace rotgpe::detail {

/// Where a term is local: at the points, on the modes of a line along each axis in turn, or on the modes of
/// the whole grid. There its lines lie along the first axis.
enum class Domain { points, axis_modes, modes };

/// What a term's energy counts as. A loss has none.
enum EnergyPart : std::size_t {
  kinetic_part,
  potential_part,
  interaction_part,
  coupling_part,
  rotation_part,
  no_energy
};

/// The engine has a flow ready for each side of a kick's phase.
enum Side : std::size_t { before_phase, after_phase };

/// In place of an axis: the terms will be asked at a few points only, and need no tables.
inline constexpr int no_axis = -1;

struct TermTraits {
  Domain domain = Domain::points;
  EnergyPart energy = interaction_part;
  bool linear = false;
  bool steady = false;            ///< it does not depend on time in Lagrangian coordinates
  bool nonlocal = false;          ///< it reads the whole field, and is then asked for lines of the last axis
  bool between_points = false;    ///< it may be applied on lines that are not the grid's
  bool mixes_components = false;  ///< it moves mass from one to another
  bool keeps_magnetisation = false;  ///< even so: it commutes with turns of the spin about the third axis
};

/// What a term is made for. The sweeper outlives it.
template <int Dim, RealScalar Real>
struct Setting {
  const Sweeper<Dim, Real>& sweeper;
  int components;
  const SharedCache* tables;  ///< of the equation, if it has any
  bool turns;                 ///< whether the equation rotates

  [[nodiscard]] const Grid<Dim, Real>& grid() const { return sweeper.grid(); }

  /// For each thread, this many lines of the longest axis.
  template <std::destructible Value>
  [[nodiscard]] Scratch<Value> scratch(Index lines) const {
    return {sweeper.threads(), lines, sweeper.longest_line()};
  }
};

template <int Dim, RealScalar Real>
class PhaseTerm;

/// One summand H(psi, t) of the equation's right-hand side. After prepare(), it stands for the sum of
/// weight H(psi, time) over a kick's samples. It sees one line of every component at a time, in its domain
/// and from any of the sweeper's threads.
template <int Dim, RealScalar Real>
class Term {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  Term(const Setting<Dim, Real>& setting, const TermTraits& traits)
      : components_(setting.components), traits_(traits) {}
  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;
  virtual ~Term() = default;

  /// Advances psi under this term alone, as prepare_flow() said for that side.
  virtual void flow(Side side, const Lines<Dim, Real>& psi) const = 0;

  /// out += H(psi).
  virtual void apply(const Line<Dim, Real>& psi, Strided<Complex> out) const = 0;

  /// The sum of the energy density over the line. H is its derivative by conj(psi).
  [[nodiscard]] virtual T energy(const Line<Dim, Real>& psi) const = 0;

  /// out += the derivative of H(psi) along `change`. It is linear over the reals.
  virtual void linearise(const Line<Dim, Real>& psi, const Line<Dim, Real>& change,
                         Strided<Complex> out) const = 0;

  /// Throws unless the term is right from this frame's start on. Collective.
  virtual void start(const Frame<T>& /*frame*/) {}

  /// For lines along `axis`. The kick outlives the questions.
  virtual void prepare(const TurnedKick<Dim, T>& kick, int /*axis*/) { kick_ = &kick; }

  /// The flow is that of the samples in turn, each over its weight. They outlive it.
  virtual void prepare_flow(Side side, const TurnedKick<Dim, T>& samples, int axis) = 0;

  /// Throws what the term's dependence on time would in the prepared kick.
  virtual void rehearse() const {}

  /// A nonlocal term sees whole fields before it sees their lines: psi, and then any change. Collective.
  virtual void read_field(const Complex* /*psi*/) {}
  virtual void read_change(const Complex* /*psi*/, const Complex* /*change*/) {}

  /// Null unless it is one.
  [[nodiscard]] virtual const PhaseTerm<Dim, Real>* as_phase() const { return nullptr; }

  [[nodiscard]] int components() const { return components_; }
  [[nodiscard]] const TermTraits& traits() const { return traits_; }

 protected:
  [[nodiscard]] const TurnedKick<Dim, T>& kick() const { return *kick_; }

 private:
  int components_;
  TermTraits traits_;
  const TurnedKick<Dim, T>* kick_ = nullptr;
};

/// Sets the first `size` entries of `count` lines to 0.
template <std::destructible Value>
Strided<Value> cleared(Strided<Value> lines, int count, Index size) {
  for (int c = 0; c < count; ++c) std::fill_n(lines[c], size, Value{});
  return lines;
}

/// Calls visit(j, x, time) for the points x = R xi of a line.
template <RealScalar Wide, int Dim, RealScalar Real,
          std::invocable<Index, const Point<Dim, Wide>&, Wide> Visit>
void for_turned_points(const Line<Dim, Real>& line, const Pose<Dim, Time<Real>>& pose, const Visit& visit) {
  const Point<Dim, Time<Real>> origin = image(pose.turn, line.origin);
  std::array<Wide, slot(Dim)> direction{};
  for (int l = 0; l < Dim; ++l) direction[slot(l)] = static_cast<Wide>(pose.turn(l, line.axis));
  for (Index j = 0; j < line.size; ++j) {
    Point<Dim, Wide> x;
#pragma GCC unroll 3
    for (int l = 0; l < Dim; ++l)
      x[l] = static_cast<Wide>(origin[l]) + static_cast<Wide>(line.xi[j]) * direction[slot(l)];
    visit(j, std::as_const(x), static_cast<Wide>(pose.time));
  }
}

/// Re <psi, other> on one line of every component.
template <int Dim, RealScalar Real>
Time<Real> real_overlap(const Line<Dim, Real>& psi, Strided<std::complex<Real>> other, int components) {
  Time<Real> sum = 0;
  for (int c = 0; c < components; ++c)
    sum += dot(fftw_reals(psi.values(c)), fftw_reals(other[c]), 2 * psi.size);
  return sum;
}

}  // namespace rotgpe::detail
