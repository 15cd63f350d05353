#pragma once

#include <rotgpe/core/point.hpp>
#include <rotgpe/operators/rotation.hpp>
#include <rotgpe/schemes/flows.hpp>
#include <rotgpe/space/state.hpp>
#include <span>

namespace rotgpe::detail {

/// A time, and the matrix R in x = R xi then.
template <int Dim, RealScalar T>
struct Pose {
  T time;
  SquareMatrix<Dim, T> turn;
};

/// The turning of the grid from a known clock onwards.
template <RealScalar T>
struct Frame {
  Rotation<long double> rotation;
  Clock<T> start;

  [[nodiscard]] Clock<T> at(T time) const {
    const T angle = start.angle + static_cast<T>(rotation.turned(start.time, time));
    if (!is_finite(angle))
      reject("the rotation's angle is ", angle, " at t = ", time, ", but must be finite");
    return {time, angle};
  }

  template <int Dim>
  requires SupportedDimension<Dim>
  [[nodiscard]] Pose<Dim, T> pose(T time) const { return {time, rotation_matrix<Dim>(at(time).angle)}; }
};

/// A Kick with the pose at each of its times.
template <int Dim, RealScalar T>
struct TurnedKick {
  struct Sample {
    Pose<Dim, T> pose;
    T weight;
  };

  struct Commutator {
    Pose<Dim, T> early;
    Pose<Dim, T> late;
    T weight;
  };

  T weight = 0;

  [[nodiscard]] std::span<const Sample> samples() const { return {samples_.data(), sample_count_}; }
  [[nodiscard]] std::span<const Commutator> commutators() const {
    return {commutators_.data(), commutator_count_};
  }

  /// That of the first sample.
  [[nodiscard]] const Pose<Dim, T>& pose() const { return samples_[0].pose; }

  void assign(const Kick<T>& kick, const Frame<T>& frame) {
    const auto pose = [&](T time) { return frame.template pose<Dim>(time); };
    sample_count_ = commutator_count_ = 0;
    if (kick.samples().empty()) samples_[sample_count_++] = {pose(frame.start.time), 0};
    for (const auto& sample : kick.samples()) samples_[sample_count_++] = {pose(sample.time), sample.weight};
    for (const auto& term : kick.commutators())
      commutators_[commutator_count_++] = {pose(term.early), pose(term.late), term.weight};
    weight = kick.weight();
  }

  /// The share of `whole` that a flow beside it takes, over `duration`. The samples are so many flows in a
  /// row, which run backwards on the way out, so that both sides together are symmetric.
  void assign_share(const TurnedKick& whole, T duration, bool backwards) {
    T size = 0;
    for (const Sample& sample : whole.samples()) size += std::abs(sample.weight);
    const T share = std::abs(whole.weight) > table_round_off * size ? duration / whole.weight : T(0.5);
    sample_count_ = whole.sample_count_;
    for (std::size_t k = 0; k < sample_count_; ++k) {
      samples_[k] = whole.samples_[backwards ? sample_count_ - 1 - k : k];
      samples_[k].weight = sample_count_ == 1 ? duration : share * samples_[k].weight;
    }
    weight = duration;
  }

 private:
  std::array<Sample, Kick<T>::most_samples> samples_{};
  std::array<Commutator, 2> commutators_{};
  std::size_t sample_count_ = 0;
  std::size_t commutator_count_ = 0;
};

}  // namespace rotgpe::detail
