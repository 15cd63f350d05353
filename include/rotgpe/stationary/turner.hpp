#pragma once

#include <rotgpe/stationary/functional.hpp>

namespace rotgpe::detail {

/// Applies L_z to whole fields, and turns them. The plane of rotation must be periodic. Under spin-orbit
/// coupling only the spin and the cloud together may turn freely, so L_z then stands for L_z + w f_z.
template <int Dim, RealScalar Real>
class Turner {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  explicit Turner(Functional<Dim, Real>& functional)
      : functional_(functional), angular_momentum_(-1, functional.hamiltonian().setting()) {
    if (const auto* coupling = functional.hamiltonian().kinetic_coupling())
      winding_ = coupling->winding().value_or(0);
  }

  /// out = L_z in.
  void apply(const Complex* in, Complex* out) {
    angular_momentum_.prepare(functional_.hamiltonian().kick(), 0);
    functional_.with_transforms([&](FieldOperator<Dim, Real>& fields) {
      const auto change = [&](const Lines<Dim, Real>& modes) {
        fields.replace(modes, [&](const Line<Dim, Real>& line, Strided<Complex> image) {
          angular_momentum_.apply(line, image);
        });
      };
      std::copy_n(in, functional_.components() * functional_.grid().local_size(), out);
      fields.multiplier().along(out, 0, change);
      fields.multiplier().add_along(in, out, 1 % Dim, change);
    });
    if (winding_ == 0) return;
    functional_.for_ranges([&](int c, Index begin, Index end) {
      for (Index i = begin; i < end; ++i) out[i] += static_cast<Real>(spin_of(c)) * in[i];
    });
  }

  /// Multiplies by exp(-i angle L_z), by three shears. Unlike resample() this is unitary, and it tends to the
  /// identity with the angle, also at the box's edge.
  void turn(Complex* field, T angle) {
    for (const int axis : {1 % Dim, 0, 1 % Dim}) {
      shear_.assign_share(functional_.hamiltonian().kick(), axis == 0 ? std::sin(angle) : std::tan(angle / 2),
                          false);
      angular_momentum_.prepare_flow(after_phase, shear_, axis);
      functional_.with_transforms([&](FieldOperator<Dim, Real>& fields) {
        fields.multiplier().along(
            field, axis, [&](const Lines<Dim, Real>& modes) { angular_momentum_.flow(after_phase, modes); });
      });
    }
    if (winding_ == 0) return;
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const Complex factor(std::polar(T(1), -angle * spin_of(c)));
      for (Index i = begin; i < end; ++i) field[i] = times(field[i], factor);
    });
  }

 private:
  [[nodiscard]] T spin_of(int c) const {
    return static_cast<T>(winding_ * (functional_.components() - 1 - 2 * c)) / 2;
  }

  Functional<Dim, Real>& functional_;
  RotationTerm<Dim, Real> angular_momentum_;
  TurnedKick<Dim, T> shear_;
  int winding_ = 0;
};

}  // namespace rotgpe::detail
