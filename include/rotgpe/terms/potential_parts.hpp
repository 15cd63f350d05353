#pragma once

// Potentials that are not quadratic, as the kick sees them: one virtual call per line, with the user's
// function inlined in the loop over its points.

#include <array>
#include <optional>
#include <rotgpe/operators/tabulated_potential.hpp>
#include <rotgpe/terms/term.hpp>

namespace rotgpe::detail {

template <int Dim, RealScalar Real>
class PotentialPart {
 public:
  using T = Time<Real>;

  virtual ~PotentialPart() = default;

  /// Whether it has values only at the points of one grid.
  [[nodiscard]] virtual bool is_table() const { return false; }

  /// Throws unless the part is right on a grid that has turned.
  virtual void require_turnable() const {}

  /// Called once before any line along `axis` is visited. Collective.
  virtual void prepare_axis(int /*axis*/) {}

  /// Called for each kick before add_phase_on_grid().
  virtual void prepare(const TurnedKick<Dim, T>& /*kick*/) {}

  /// phase += sum over the samples of weight V(R xi, time).
  virtual void add_phase(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick, Real* phase) const = 0;

  /// The same for a whole line of the grid.
  virtual void add_phase_on_grid(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick,
                                 Real* phase) const {
    add_phase(line, kick, phase);
  }

  /// gradients += sign * the gradient in xi of V(R xi, time), up to a part that does not depend on time.
  virtual void add_gradient(const Line<Dim, Real>& /*line*/, const Pose<Dim, T>& /*pose*/, T /*sign*/,
                            Point<Dim, T>* /*gradients*/) const {}

  /// The gradient of a table near xi, as far as this process holds it.
  [[nodiscard]] virtual Point<Dim, Real> stored_slope(const Point<Dim, Real>& /*xi*/) const {
    return Point<Dim, Real>::Zero();
  }

  /// Where in xi the part is known to have a peak, which may be too thin for any samples to find.
  [[nodiscard]] virtual std::optional<Point<Dim, T>> peak(const Pose<Dim, T>& /*pose*/) const {
    return std::nullopt;
  }
};

template <int Dim, RealScalar Real, PointwisePotential P>
class PointwisePart : public PotentialPart<Dim, Real> {
  using T = Time<Real>;
  using Wide = EvaluationScalar<P, Real>;
  using Position = Point<Dim, Wide>;

 public:
  PointwisePart(P potential, const Grid<Dim, Real>& grid) : potential_(std::move(potential)) {
    Real spacing = grid.axis(0).spacing();
    for (int l = 1; l < Dim; ++l) spacing = std::min(spacing, grid.axis(l).spacing());
    // Balances truncation and round-off for a potential that the grid resolves.
    difference_step_ = 4 * spacing * std::cbrt(std::numeric_limits<Wide>::epsilon());
  }

  void add_phase(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick, Real* phase) const override {
    for (const auto& sample : kick.samples()) {
      const auto weight = static_cast<Wide>(sample.weight);
      const auto value = at_time(static_cast<Wide>(sample.pose.time));
      for_turned_points<Wide>(line, sample.pose, [&](Index j, const Position& x, Wide /*t*/) {
        phase[j] += static_cast<Real>(weight * static_cast<Wide>(value(x)));
      });
    }
  }

  void add_gradient(const Line<Dim, Real>& line, const Pose<Dim, T>& pose, T sign,
                    Point<Dim, T>* gradients) const override {
    const SquareMatrix<Dim, T> back = transposed(pose.turn);
    for_turned_points<Wide>(line, pose, [&](Index j, const Position& x, Wide t) {
      const Point<Dim, T> slope = image(back, gradient(x, t));
      for (int l = 0; l < Dim; ++l) gradients[j][l] += sign * slope[l];
    });
  }

  [[nodiscard]] std::optional<Point<Dim, T>> peak([[maybe_unused]] const Pose<Dim, T>& pose) const override {
    if constexpr (requires { at_time(0).beam_centre(); }) {
      return image(transposed(pose.turn), at_time(static_cast<Wide>(pose.time)).beam_centre());
    } else {
      return std::nullopt;
    }
  }

 protected:
  [[nodiscard]] const P& potential() const { return potential_; }

 private:
  /// x -> V(x, t).
  [[nodiscard]] auto at_time(Wide t) const {
    if constexpr (requires { potential_.frozen_at(t); }) {
      return potential_.frozen_at(t);
    } else {
      return [this, t](const Position& x) { return potential_(x, t); };
    }
  }

  // A trap is not periodic, so a spectral derivative would be wrong.
  [[nodiscard]] Position gradient(const Position& x, Wide t) const {
    if constexpr (PotentialWithGradient<P>) {
      return potential_.gradient(x, t);
    } else {
      Position slope;
      for (int l = 0; l < Dim; ++l) {
        Position ahead = x;
        Position behind = x;
        ahead[l] += difference_step_;
        behind[l] -= difference_step_;
        slope[l] =
            static_cast<Wide>(potential_(std::as_const(ahead), t) - potential_(std::as_const(behind), t)) /
            (ahead[l] - behind[l]);
      }
      return slope;
    }
  }

  P potential_;
  Wide difference_step_;
};

/// Keeps one copy of the table for each axis on which kicks happen, so that every line of it is contiguous.
template <int Dim, RealScalar Real, StoredPotential P>
class StoredPart final : public PotentialPart<Dim, Real> {
  static_assert(std::same_as<typename P::Scalar, Real>, "rotgpe: the table and the grid differ in precision");

 public:
  StoredPart(P potential, const Grid<Dim, Real>& grid) : potential_(std::move(potential)) {
    require_same_grid("the tabulated potential", potential_.grid(), grid);
  }

  [[nodiscard]] bool is_table() const override { return true; }

  void require_turnable() const override {
    if (potential_.symmetry() == Symmetry::about_axis) return;
    reject(
        "a tabulated potential with Symmetry::none would turn with the grid, so the rotation and the state's "
        "angle must be 0; declare Symmetry::about_axis if it holds, or use rotating_potential");
  }

  void prepare_axis(int axis) override {
    if (axis == Dim - 1) return;
    const auto& grid = potential_.grid();
    Sweeper<Dim, Real> sweeper(grid, 1, 1);
    Buffer<std::complex<Real>> field;
    Buffer<Real>& table = reordered_[slot(axis)];
    grid.distribution().collectively([&] {
      field = Buffer<std::complex<Real>>(grid.local_size());
      table = Buffer<Real>(sweeper.lines(axis) * grid.axis(axis).points, "a tabulated potential");
    });
    std::copy_n(potential_.values().data(), field.size(), field.data());
    sweeper.read(field.data(), axis, [&](const Batch<Real>& batch) {
      for (Index i = 0; i < batch.count * batch.length; ++i) {
        table[batch.first * batch.length + i] = batch.lines(0)[i].real();
      }
    });
  }

  void add_phase(const Line<Dim, Real>& line, const TurnedKick<Dim, Time<Real>>& kick,
                 Real* phase) const override {
    const Real* table =
        line.axis == Dim - 1 ? potential_.values().data() : reordered_[slot(line.axis)].data();
    kernels<Real>().add_scaled(phase, static_cast<Real>(kick.weight), table + line.number * line.size,
                               line.size);
  }

  [[nodiscard]] Point<Dim, Real> stored_slope(const Point<Dim, Real>& xi) const override {
    const auto& grid = potential_.grid();
    Point<Dim, Real> slope = Point<Dim, Real>::Zero();
    std::array<Index, slot(Dim)> neighbours{};  // as offsets
    Index offset = 0;
    Index stride = 1;
    for (int l = Dim - 1; l >= 0; --l) {
      const Slab held = l == 0 ? grid.slab() : Slab{0, grid.axis(l).points};
      const Index j = std::lround((xi[l] - grid.axis(l).coordinate(0)) / grid.axis(l).spacing()) - held.start;
      if (j < 0 || j >= held.count) return slope;
      if (held.count > 1) neighbours[slot(l)] = j == 0 ? stride : -stride;
      offset += j * stride;
      stride *= held.count;
    }
    const Real* value = potential_.values().data() + offset;
    for (int l = 0; l < Dim; ++l) {
      slope[l] = (value[neighbours[slot(l)]] - *value) /
                 (neighbours[slot(l)] > 0 ? grid.axis(l).spacing() : -grid.axis(l).spacing());
    }
    return slope;
  }

 private:
  P potential_;
  std::array<Buffer<Real>, slot(Dim)> reordered_;
};

}  // namespace rotgpe::detail
