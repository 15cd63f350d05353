#pragma once

#include <rotgpe/terms/kicked_strength.hpp>
#include <rotgpe/terms/phase_term.hpp>

namespace rotgpe {

/// H = -linear f_z + quadratic f_z^2, for components m = Spin, ..., -Spin. Each strength is a number or a
/// callable of t.
template <int Spin>
requires(Spin > 0) class Zeeman {
 public:
  /// The type does not tell whether the strengths are steady.
  static constexpr Properties properties{.steady = false};

  template <Strength Linear, Strength Quadratic = double>
  explicit Zeeman(Linear linear, Quadratic quadratic = 0)
      : linear_("the linear Zeeman shift", std::move(linear)),
        quadratic_("the quadratic Zeeman shift", std::move(quadratic)) {}

  [[nodiscard]] static int components() { return 2 * Spin + 1; }

  /// For the library's own use.
  template <int Dim, RealScalar Real>
  class TermOn final : public detail::PhaseTerm<Dim, Real> {
    using T = Time<Real>;

   public:
    TermOn(const Zeeman& given, const detail::Setting<Dim, Real>& setting)
        : detail::PhaseTerm<Dim, Real>(setting,
                                       {.energy = detail::coupling_part,
                                        .linear = true,
                                        .steady = given.linear_.is_steady() && given.quadratic_.is_steady()}),
          given_(given),
          ones_(setting.sweeper.longest_line()) {
      std::fill_n(ones_.data(), ones_.size(), Real(1));
    }

    void prepare(const detail::TurnedKick<Dim, T>& kick, int axis) override {
      detail::PhaseTerm<Dim, Real>::prepare(kick, axis);
      linear_ = given_.linear_.over(kick);
      quadratic_ = given_.quadratic_.over(kick);
    }

    void add_phase(const detail::Line<Dim, Real>& psi, detail::Strided<Real> phases) const override {
      for (int m = Spin; m >= -Spin; --m) {
        const auto shift = static_cast<Real>((quadratic_ * m - linear_) * m);
        if (m != 0) kernel_->add_scaled(phases[Spin - m], shift, ones_.data(), psi.size);
      }
    }

   private:
    Zeeman given_;
    T linear_ = 0;  // this and the next in the prepared kick
    T quadratic_ = 0;
    detail::Buffer<Real> ones_;
    const detail::Kernels<Real>* kernel_ = &detail::kernels<Real>();
  };

 private:
  detail::KickedStrength linear_;
  detail::KickedStrength quadratic_;
};

}  // namespace rotgpe
