#pragma once

#include <rotgpe/operators/nonlinearities.hpp>
#include <rotgpe/terms/frame.hpp>

namespace rotgpe::detail {

/// A Strength without its type, as the kicks sample it.
class KickedStrength {
 public:
  /// `name` must be a literal.
  template <Strength S>
  KickedStrength(std::string_view name, S strength)
      : function_(strength_function(name, std::move(strength))), steady_(std::is_arithmetic_v<S>) {}

  [[nodiscard]] bool is_steady() const { return steady_; }

  /// The sum of weight times strength over the samples.
  template <int Dim, RealScalar T>
  [[nodiscard]] T over(const TurnedKick<Dim, T>& kick) const {
    if (steady_) return kick.weight * static_cast<T>(function_(0));
    T sum = 0;
    for (const auto& sample : kick.samples())
      sum += sample.weight * static_cast<T>(function_(sample.pose.time));
    return sum;
  }

 private:
  std::function<long double(long double)> function_;
  bool steady_;
};

}  // namespace rotgpe::detail
