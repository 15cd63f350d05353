#pragma once

#include <algorithm>
#include <optional>
#include <rotgpe/space/sweeper.hpp>
#include <rotgpe/stationary/options.hpp>
#include <vector>

namespace rotgpe::detail {

/// K = (p - m Omega e_z x x)^2 / (2 m): the kinetic energy, -Omega L_z, and m Omega^2 r^2 / 2, which makes
/// it positive. It is a sum of one part K_l for each axis, and on a line along l that part is diagonal in k.
///
/// A sine basis does not diagonalise the momentum. But a rotating cloud is stationary only if it keeps clear
/// of walls in its plane, so those axes are then taken as periodic.
template <int Dim, RealScalar Real>
class RotatingKinetic {
  using T = Time<Real>;
  using Complex = std::complex<Real>;
  using Symbol = Eigen::Map<Eigen::Array<Real, Eigen::Dynamic, 1>>;
  using Shaping = FunctionRef<void(Symbol& symbol, const Line<Dim, Real>& line, int component)>;
  using ModeChange = FunctionRef<void(const Line<Dim, Real>& line, int component, Complex* modes)>;

 public:
  /// Collective.
  RotatingKinetic(const Grid<Dim, Real>& grid, std::vector<T> particle_masses, T speed, int threads,
                  Effort& effort)
      : particle_masses_(std::move(particle_masses)),
        speed_(speed),
        sweeper_(grid, components(), threads),
        pairs_(grid, 2, sweeper_.threads()),
        effort_(&effort) {
    grid.distribution().collectively([&] {
      for (int l = 0; l < Dim; ++l) add_axis(l);
      for (int thread = 0; thread < sweeper_.threads(); ++thread)
        workspaces_.push_back({Buffer<Real>(batch_size_), Buffer<Complex>(batch_size_)});
    });
  }

  [[nodiscard]] int components() const { return static_cast<int>(particle_masses_.size()); }
  [[nodiscard]] T particle_mass(int component) const { return particle_masses_[slot(component)]; }
  [[nodiscard]] T speed() const { return speed_; }

  /// Made for all components of one field.
  [[nodiscard]] Sweeper<Dim, Real>& sweeper() { return sweeper_; }

  /// A component's largest k^2 / (2 m).
  [[nodiscard]] T highest(int component) const {
    T sum = 0;
    for (const AxisWork& work : axes_) sum += work.highest_half_square;
    return sum / particle_mass(component);
  }

  /// out = K in.
  void apply(const Complex* in, Complex* out) { sum_parts(in, out, Dim, {}); }

  /// Whether the next two members may be used.
  [[nodiscard]] bool has_periodic_plane() const {
    return Dim > 1 && std::all_of(axes_.begin(), axes_.begin() + std::min(Dim, 2), [](const AxisWork& work) {
             return work.transform.axis().basis == Basis::fourier;
           });
  }

  /// out = L_z in.
  void apply_angular_momentum(const Complex* in, Complex* out) {
    sum_parts(in, out, std::min(Dim, 2), [&](Symbol& symbol, const Line<Dim, Real>& line, int /*component*/) {
      symbol = lever(line) * wavenumbers(line.axis);
    });
  }

  /// Multiplies by exp(-i angle L_z), in place, by three shears. Unlike resample() this is unitary, and it
  /// tends to the identity with the angle, also at the box's edge.
  void turn(Complex* field, T angle) {
    for (const int axis : {1 % Dim, 0, 1 % Dim}) {
      const auto shear = static_cast<Real>(axis == 0 ? std::sin(angle) : std::tan(angle / 2));
      change_modes(field, axis, [&](const Line<Dim, Real>& line, int /*component*/, Complex* modes) {
        Symbol phases = scratch_symbol(line);
        phases = shear * lever(line) * wavenumbers(axis);
        kernels<Real>().rotate(modes, phases.data(), line.size);
        const Real normalisation = axes_[slot(axis)].transform.normalisation();
        for (Index j = 0; j < line.size; ++j) modes[j] *= normalisation;
      });
    }
  }

  /// Multiplies by 1 / (1 + K / shift), with a shift for each component. Under rotation the parts do not
  /// commute, and a symmetric product of such factors for the two axes of the plane stands in for it.
  void smooth(Complex* field, const std::vector<T>& shifts) {
    const int first_in_modes = speed_ == 0 ? 1 : 2;
    const auto rest = [&](const Line<Dim, Real>& line, int c) {
      T sum = shifts[slot(c)];
      for (int l = first_in_modes; l < Dim; ++l) {
        const AxisWork& work = axes_[slot(l)];
        sum += work.highest_half_square / particle_mass(c) * work.squares[line.index[slot(l)]];
      }
      return static_cast<Real>(sum);
    };
    const auto outer = [&](Symbol& symbol, const Line<Dim, Real>& line, int c) {
      const Real shift = rest(line, c);
      symbol = (shift / (shift + symbol)).sqrt();
    };
    const auto inner = [&](Symbol& symbol, const Line<Dim, Real>& line, int c) {
      symbol = static_cast<Real>(shifts[slot(c)]) / (rest(line, c) + symbol);
    };
    for (int l = Dim - 1; l >= first_in_modes; --l) transform(field, l, true);
    if (speed_ != 0) filter(field, 1, outer);
    filter(field, 0, inner);
    if (speed_ != 0) filter(field, 1, outer);
    for (int l = first_in_modes; l < Dim; ++l) transform(field, l, false);
  }

  /// Multiplies by exp(-duration K); under rotation, by its Strang splitting.
  void decay(Complex* field, T duration) {
    const auto decay_along = [&](int axis, T time) {
      filter(field, axis, [&](Symbol& symbol, const Line<Dim, Real>& /*line*/, int /*component*/) {
        symbol = (static_cast<Real>(-time) * symbol).exp();
      });
    };
    if (speed_ != 0) decay_along(1, duration / 2);
    for (int l = 0; l < Dim; ++l) {
      if (speed_ == 0 || l != 1) decay_along(l, duration);
    }
    if (speed_ != 0) decay_along(1, duration / 2);
  }

 private:
  struct AxisWork {
    AxisTransform<Real> transform;
    T highest_half_square;  // k_max^2 / 2
    Buffer<Real> squares;   // (k / k_max)^2, since 1 / m alone may leave float's range
    Buffer<Real> wavenumbers;
  };

  struct Workspace {
    Buffer<Real> symbol;
    Buffer<Complex> lines;
  };

  [[nodiscard]] bool turns(int axis) const { return speed_ != 0 && axis < 2; }

  void add_axis(int l) {
    Axis<Real> axis = sweeper_.grid().axis(l);
    if (turns(l)) axis.basis = Basis::fourier;
    // Batches depend on the axis alone, so these plans serve both sweepers.
    const T k_max = axis.highest_wavenumber();
    AxisWork work{AxisTransform<Real>(axis, sweeper_.batch_lines(l)), k_max * k_max / 2,
                  Buffer<Real>(axis.points), Buffer<Real>(axis.points)};
    for (Index j = 0; j < axis.points; ++j) {
      const T share = axis.wavenumber(j) / k_max;
      work.squares[j] = static_cast<Real>(share * share);
      work.wavenumbers[j] = work.transform.odd_wavenumber(j);
    }
    axes_.push_back(std::move(work));
    batch_size_ = std::max(batch_size_, sweeper_.batch_lines(l) * axis.points);
  }

  void count(int axis_transforms) {
    effort_->transformed_points += axis_transforms * static_cast<long double>(sweeper_.grid().size()) / Dim;
  }

  /// L_z is the sum of lever * momentum over the two axes of the plane.
  [[nodiscard]] static Real lever(const Line<Dim, Real>& line) {
    return line.axis == 1 ? line.origin[0] : -line.origin[1 % Dim];
  }

  [[nodiscard]] Symbol wavenumbers(int axis) {
    Buffer<Real>& table = axes_[slot(axis)].wavenumbers;
    return {table.data(), table.size()};
  }

  [[nodiscard]] Symbol scratch_symbol(const Line<Dim, Real>& line) {
    return {workspaces_[slot(line.thread)].symbol.data(), line.size};
  }

  /// Multiplies a line's modes by the symbol of K_axis, as `shape` leaves it, and normalises them.
  void multiply(const Line<Dim, Real>& line, int component, Shaping shape, Complex* modes) {
    AxisWork& work = axes_[slot(line.axis)];
    const T velocity = turns(line.axis) ? speed_ * lever(line) : 0;
    const T mass = particle_mass(component);
    Symbol symbol = scratch_symbol(line);
    symbol = static_cast<Real>(work.highest_half_square / mass) * Symbol(work.squares.data(), line.size) -
             static_cast<Real>(velocity) * wavenumbers(line.axis) +
             static_cast<Real>(mass * velocity * velocity / 2);
    if (shape) shape(symbol, line, component);
    const Real normalisation = work.transform.normalisation();
    const Real* factors = symbol.data();
    for (Index j = 0; j < line.size; ++j) modes[j] *= normalisation * factors[j];
  }

  void change_batch(int axis, const Batch<Real>& batch, int component, ModeChange change, const Complex* in,
                    Complex* out) {
    const AxisTransform<Real>& plans = axes_[slot(axis)].transform;
    plans.forward(in, batch.scratch);
    for (Index i = 0; i < batch.count; ++i)
      change(sweeper_.line(axis, batch, i), component, batch.scratch + i * batch.length);
    plans.backward(batch.scratch, out);
  }

  void change_modes(Complex* field, int axis, ModeChange change) {
    sweeper_.update(field, axis, [&](const Batch<Real>& batch) {
      for (int c = 0; c < components(); ++c)
        change_batch(axis, batch, c, change, batch.lines(c), batch.lines(c));
    });
    count(2);
  }

  void filter(Complex* field, int axis, Shaping shape) {
    change_modes(field, axis, [&](const Line<Dim, Real>& line, int c, Complex* modes) {
      multiply(line, c, shape, modes);
    });
  }

  /// The first axis works in place, so that under MPI only one field is transposed.
  void sum_parts(const Complex* in, Complex* out, int axes, Shaping shape) {
    const Index size = sweeper_.grid().local_size();
    std::copy_n(in, components() * size, out);
    filter(out, 0, shape);
    const auto change = [&](const Line<Dim, Real>& line, int c, Complex* modes) {
      multiply(line, c, shape, modes);
    };
    for (int c = 0; c < components(); ++c) {
      const std::array<Complex*, 2> fields{const_cast<Complex*>(in) + c * size, out + c * size};
      pairs_.bind(fields);
      for (int l = 1; l < axes; ++l) {
        pairs_.sweep(l, [&](const Batch<Real>& batch) {
          Complex* part = workspaces_[slot(batch.thread)].lines.data();
          change_batch(l, batch, c, change, batch.lines(0), part);
          Complex* sum = batch.lines(1);
          for (Index j = 0; j < batch.count * batch.length; ++j) sum[j] += part[j];
        });
      }
    }
    count(2 * (axes - 1));
  }

  void transform(Complex* field, int axis, bool to_modes) {
    const AxisTransform<Real>& plans = axes_[slot(axis)].transform;
    const Real factor = to_modes ? plans.normalisation() : 1;
    sweeper_.update(field, axis, [&](const Batch<Real>& batch) {
      for (int c = 0; c < components(); ++c) {
        Complex* lines = batch.lines(c);
        if (to_modes) {
          plans.forward(lines, batch.scratch);
        } else {
          plans.backward(lines, batch.scratch);
        }
        for (Index j = 0; j < batch.count * batch.length; ++j) lines[j] = factor * batch.scratch[j];
      }
    });
    count(1);
  }

  std::vector<T> particle_masses_;
  T speed_;
  Sweeper<Dim, Real> sweeper_;
  Sweeper<Dim, Real> pairs_;  // one component of two fields
  Effort* effort_;
  std::vector<AxisWork> axes_;
  std::vector<Workspace> workspaces_;
  Index batch_size_ = 0;
};

}  // namespace rotgpe::detail
