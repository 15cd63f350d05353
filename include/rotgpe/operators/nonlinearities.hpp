#pragma once

#include <cmath>
#include <functional>
#include <rotgpe/operators/interaction.hpp>
#include <utility>

namespace rotgpe {

/// A number, or a callable t -> number.
template <class S>
concept Strength = std::is_arithmetic_v<S> || TimeFunction<S, double>;

namespace detail {

template <Strength S>
long double strength_at(const S& strength, [[maybe_unused]] long double t) {
  if constexpr (std::is_arithmetic_v<S>) {
    return static_cast<long double>(strength);
  } else if constexpr (std::same_as<std::invoke_result_t<const S&, double>, long double>) {
    return strength(t);
  } else {
    return static_cast<long double>(strength(static_cast<double>(t)));
  }
}

template <Strength S>
S require_finite_strength([[maybe_unused]] std::string_view name, S strength) {
  if constexpr (std::is_arithmetic_v<S>) require_finite(name, static_cast<long double>(strength));
  return strength;
}

/// The strength with its type erased. `name` must be a literal.
template <Strength S>
std::function<long double(long double)> strength_function(std::string_view name, S strength) {
  return [name, strength = require_finite_strength(name, std::move(strength))](long double t) {
    const long double value = strength_at(strength, t);
    if (!is_finite(value)) reject(name, " is ", value, " at t = ", t, ", but must be finite");
    return value;
  };
}

struct NoPrimitive {
  [[noreturn]] double operator()(long double /*density*/) const {
    reject(
        "this DensityNonlinearity has no primitive, but an energy needs one: pass it as the second argument");
  }
  [[noreturn]] double operator()(long double density, long double /*t*/) const { (*this)(density); }
};

}  // namespace detail

/// f = g |psi|^2, the paper's (7d), for g of either sign or g(t).
template <Strength S = double>
class CubicNonlinearity {
 public:
  static constexpr Properties properties{.steady = std::is_arithmetic_v<S>};

  explicit CubicNonlinearity(S strength)
      : strength_(detail::require_finite_strength("the coupling strength", std::move(strength))) {}

  [[nodiscard]] long double coupling(int /*component*/, int /*other*/, long double t) const {
    return detail::strength_at(strength_, t);
  }

 private:
  S strength_;
};

/// A callable of the density, or of (density, t).
template <class F>
concept DensityFunction = std::invocable<const F&, double> || std::invocable<const F&, double, double>;

/// Any real f(density) or f(density, t), called for every point of every kick, possibly from several threads.
/// Energies need its primitive in the density, with primitive(0) = 0 and the same arguments.
template <DensityFunction Function, DensityFunction Primitive = detail::NoPrimitive>
class DensityNonlinearity {
  static constexpr bool steady = std::invocable<const Function&, double>;
  static_assert(steady ? std::invocable<const Primitive&, double>
                       : std::invocable<const Primitive&, double, double>,
                "rotgpe: the primitive must take the same arguments as the nonlinearity");

 public:
  explicit DensityNonlinearity(Function function, Primitive primitive = {})
      : function_(std::move(function)), primitive_(std::move(primitive)) {}

  template <RealScalar T, std::same_as<T>... Now>
  requires(sizeof...(Now) == (steady ? 0 : 1)) T operator()(T density, Now... t) const {
    return static_cast<T>(function_(density, t...));
  }

  template <RealScalar T, std::same_as<T>... Now>
  requires(sizeof...(Now) == (steady ? 0 : 1)) [[nodiscard]] T primitive(T density, Now... t) const {
    return static_cast<T>(primitive_(density, t...));
  }

 private:
  Function function_;
  Primitive primitive_;
};

/// The Lee-Huang-Yang correction in three dimensions: f = strength |psi|^3, for a number or strength(t).
template <Strength S = double>
class LeeHuangYang {
  static constexpr std::size_t time_arguments = std::is_arithmetic_v<S> ? 0 : 1;

 public:
  using Scalar = std::conditional_t<RealScalar<S>, S, double>;

  explicit LeeHuangYang(S strength)
      : strength_(detail::require_finite_strength("the Lee-Huang-Yang strength", std::move(strength))) {}

  template <RealScalar T, std::same_as<T>... Now>
  requires(sizeof...(Now) == time_arguments) T operator()(T density, Now... t) const {
    return static_cast<T>(detail::strength_at(strength_, (0.0L + ... + t))) * density * std::sqrt(density);
  }

  template <RealScalar T, std::same_as<T>... Now>
  requires(sizeof...(Now) == time_arguments) [[nodiscard]] T primitive(T density, Now... t) const {
    return 2 * density * (*this)(density, t...) / 5;
  }

 private:
  S strength_;
};

}  // namespace rotgpe
