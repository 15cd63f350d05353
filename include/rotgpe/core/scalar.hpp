#pragma once

#include <concepts>
#include <cstddef>
#include <type_traits>

namespace rotgpe {

/// The precisions that FFTW offers everywhere.
template <class T>
concept RealScalar = std::same_as<T, float> || std::same_as<T, double> || std::same_as<T, long double>;

/// Signed, and the same type as Eigen::Index.
using Index = std::ptrdiff_t;

/// Times and angles are at least double, so that the clock of a long float run does not drift.
template <RealScalar Real>
using Time = std::common_type_t<Real, double>;

namespace detail {

template <int Dim>
concept SupportedDimension = Dim >= 1 && Dim <= 3;

/// Keeps a parameter out of template argument deduction, so that it converts instead.
template <class T>
using Given = std::type_identity_t<T>;

/// Turns a signed index into one for a standard container.
constexpr std::size_t slot(Index index) { return static_cast<std::size_t>(index); }

constexpr Index divide_up(Index value, Index divisor) { return (value + divisor - 1) / divisor; }

constexpr Index round_up(Index value, Index multiple) { return divide_up(value, multiple) * multiple; }

}  // namespace detail
}  // namespace rotgpe
