#pragma once

#include <rotgpe/kernels/spin_kernels.hpp>
#include <rotgpe/terms/kicked_strength.hpp>
#include <rotgpe/terms/term.hpp>

namespace rotgpe {

/// The collisions of a spinor gas that depend on spin, for components m = Spin, ..., -Spin. With the spin
/// density F and the singlet amplitude A = sum_m (-1)^m psi_m psi_-m / sqrt(5), the energy density is
///     exchange |F|^2 / 2, and for spin 2 also pairing |A|^2 / 2.
/// Each strength is a number or a callable of t. Add CubicNonlinearity for the part without spin.
template <int Spin>
class SpinExchange {
  static_assert(Spin == 1 || Spin == 2,
                "rotgpe: SpinExchange is for spin 1 or 2; write any other as a LocalTerm");

 public:
  template <Strength Exchange, Strength... Pairing>
  explicit SpinExchange(Exchange exchange, Pairing... pairing)
      : exchange_("the spin exchange's strength", std::move(exchange)),
        pairing_("the singlet pairing's strength", std::get<0>(std::tuple(std::move(pairing)..., 0))) {
    static_assert(sizeof...(Pairing) == Spin - 1,
                  "rotgpe: write SpinExchange<1>(exchange) or SpinExchange<2>(exchange, pairing)");
  }

  [[nodiscard]] static int components() { return 2 * Spin + 1; }

  /// For the library's own use. H psi = c F.f psi + g a T psi, with a = sqrt(5) A, g = pairing / 5 and the
  /// time reversal T.
  template <int Dim, RealScalar Real>
  class TermOn final : public detail::Term<Dim, Real> {
    using T = Time<Real>;
    using Line = detail::Line<Dim, Real>;
    using Images = detail::Strided<std::complex<Real>>;
    using Spinor = detail::Spinor<Spin, detail::OneLane<Real>>;
    using Flow = detail::SpinExchangeFlow<Spin, Real>;

   public:
    TermOn(const SpinExchange& given, const detail::Setting<Dim, Real>& setting)
        : detail::Term<Dim, Real>(setting,
                                  {.steady = given.exchange_.is_steady() && given.pairing_.is_steady(),
                                   .between_points = true,
                                   .mixes_components = true,
                                   .keeps_magnetisation = true}),
          given_(given) {}

    void prepare(const detail::TurnedKick<Dim, T>& kick, int axis) override {
      detail::Term<Dim, Real>::prepare(kick, axis);
      prepared_ = strengths_in(kick);
    }

    void prepare_flow(detail::Side side, const detail::TurnedKick<Dim, T>& samples, int /*axis*/) override {
      flows_[side] = strengths_in(samples);
    }

    void flow(detail::Side side, const detail::Lines<Dim, Real>& psi) const override {
      Flow flow = flows_[side];
      if (flow.exchange == 0 && flow.pairing == 0) return;
      std::copy_n(psi.fields, flow.lines.size(), flow.lines.begin());
      loop_(flow, psi.batch.count * psi.batch.length);
    }

    void apply(const Line& psi, Images out) const override {
      for (Index j = 0; j < psi.size; ++j) {
        const Spinor here = spinor_at(psi, j);
        add_image(here, here, here, out, j);
      }
    }

    [[nodiscard]] T energy(const Line& psi) const override {
      T sum = 0;
      for (Index j = 0; j < psi.size; ++j) {
        detail::Spinor<Spin, detail::OneLane<T>> here;  // n^2 may leave the range of float
        for (int c = 0; c < here.size; ++c) here.of[c] = {psi.values(c)[j].real(), psi.values(c)[j].imag()};
        T square = 0;
        here.spin(here, 1).write_square(square);
        const auto a = here.singlet(here);
        sum +=
            prepared_.exchange * square + (Spin == 2 ? prepared_.pairing * (a.re * a.re + a.im * a.im) : 0);
      }
      return sum / 2;
    }

    void linearise(const Line& psi, const Line& change, Images out) const override {
      for (Index j = 0; j < psi.size; ++j) {
        const Spinor here = spinor_at(psi, j);
        const Spinor along = spinor_at(change, j);
        add_image(along, here, here, out, j);
        add_image(here, along, here, out, j);
        add_image(here, here, along, out, j);
      }
    }

   private:
    [[nodiscard]] Flow strengths_in(const detail::TurnedKick<Dim, T>& kick) const {
      return {{},
              static_cast<Real>(given_.exchange_.over(kick)),
              static_cast<Real>(given_.pairing_.over(kick) / 5)};
    }

    static Spinor spinor_at(const Line& line, Index j) {
      Spinor spinor;
      spinor.load(line.fields, line.offset + j);
      return spinor;
    }

    /// H psi is this trilinear form of psi, psi and psi.
    void add_image(const Spinor& u, const Spinor& v, const Spinor& w, Images out, Index j) const {
      Spinor image = w.under(u.spin(v, prepared_.exchange));
      if constexpr (Spin == 2) {
        const auto a = u.singlet(v) * prepared_.pairing;
        for (int c = 0; c < image.size; ++c) image.of[c] = image.of[c].plus(a, w.reversed(c));
      }
      for (int c = 0; c < image.size; ++c) out[c][j] += std::complex(image.of[c].re, image.of[c].im);
    }

    SpinExchange given_;
    Flow prepared_{};
    std::array<Flow, 2> flows_{};
    detail::LaneLoop<Flow> loop_;
  };

 private:
  detail::KickedStrength exchange_;
  detail::KickedStrength pairing_;
};

}  // namespace rotgpe
