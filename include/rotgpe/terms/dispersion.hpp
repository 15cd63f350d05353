#pragma once

#include <rotgpe/operators/function_potential.hpp>
#include <rotgpe/terms/symbol_term.hpp>
#include <tuple>

namespace rotgpe {
namespace detail {

/// What dispersion() returns.
template <int Dim, RealScalar Own, SpaceTimeFunction<Dim, Own>... Symbols>
class Dispersion {
 public:
  static constexpr int dimension = Dim;

  explicit Dispersion(Symbols... symbols) : symbols_(std::move(symbols)...) {}

  [[nodiscard]] static constexpr int components() { return sizeof...(Symbols); }

  template <RealScalar Real>
  class KineticTermOn final : public SymbolTerm<Dim, Real> {
    using T = Time<Real>;
    using Wide = std::common_type_t<Own, Real>;
    using Wavenumber = Point<Dim, Wide>;

   public:
    KineticTermOn(const Dispersion& dispersion, const Setting<Dim, Real>& setting)
        : SymbolTerm<Dim, Real>(setting, !(std::invocable<const Symbols&, const Wavenumber&, Wide> || ...)),
          symbols_(dispersion.symbols_) {}

   private:
    [[nodiscard]] T evaluate(int component, const std::array<T, slot(Dim)>& k,
                             const Pose<Dim, T>& pose) const override {
      const Point<Dim, T> turned = image(pose.turn, Point<Dim, T>(k.data()));
      Wavenumber wide;
      for (int l = 0; l < Dim; ++l) wide[l] = static_cast<Wide>(turned[l]);
      T energy = 0;
      with_symbol(component, [&](const auto& symbol) {
        energy = static_cast<T>(call_at(symbol, wide, static_cast<Wide>(pose.time)));
      });
      return energy;
    }

    void add_symbol(int component, const Line<Dim, Real>& modes, const Pose<Dim, T>& pose, T weight,
                    Real* phase) const override {
      with_symbol(component, [&](const auto& symbol) {
        for_turned_points<Wide>(modes, pose, [&](Index j, const Wavenumber& k, Wide t) {
          phase[j] += static_cast<Real>(weight * static_cast<T>(call_at(symbol, k, t)));
        });
      });
    }

    template <std::copy_constructible Visit>
    void with_symbol(int component, const Visit& visit) const {
      std::apply([&](const auto&... symbols) { ((component-- == 0 ? visit(symbols) : void()), ...); },
                 symbols_);
    }

    std::tuple<Symbols...> symbols_;
  };

 private:
  std::tuple<Symbols...> symbols_;
};

}  // namespace detail

/// The kinetic operator with any real symbol E(k) or E(k, t), for k in the original coordinates; one for each
/// component of a mixture. Between walls it must be even in the wavenumber across them. If it depends on time
/// or the equation rotates, it is called for every mode of every drift, possibly from several threads at
/// once.
template <int Dim, RealScalar Real = double, SpaceTimeFunction<Dim, Real> First,
          SpaceTimeFunction<Dim, Real>... Others>
requires detail::SupportedDimension<Dim>
auto dispersion(First first, Others... others) {
  return detail::Dispersion<Dim, Real, First, Others...>(std::move(first), std::move(others)...);
}

/// A mistake, and its remedy.
template <int Dim, RealScalar Real = double, class... Symbols>
requires(!(SpaceTimeFunction<Symbols, Dim, Real> && ...)) auto dispersion(Symbols... /*symbols*/) {
  static_assert((SpaceTimeFunction<Symbols, Dim, Real> && ...),
                "rotgpe: a dispersion takes (const Point<Dim>& k) or (k, t), also in one dimension, where "
                "k[0] is the wavenumber");
}

}  // namespace rotgpe
