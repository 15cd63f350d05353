#pragma once

#include <rotgpe/core/point.hpp>
#include <rotgpe/operators/rotation.hpp>
#include <rotgpe/schemes/flows.hpp>
#include <rotgpe/space/state.hpp>
#include <vector>

namespace rotgpe::detail {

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
};

/// A time, and the matrix R in x = R xi then.
template <int Dim, RealScalar T>
struct Pose {
  T time;
  SquareMatrix<Dim, T> turn;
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

  std::vector<Sample> samples;
  std::vector<Commutator> commutators;
  T weight = 0;

  TurnedKick() {
    samples.reserve(Kick<T>::most_samples);
    commutators.reserve(2);
  }

  void assign(const Kick<T>& kick, const Frame<T>& frame) {
    const auto pose = [&](T time) { return Pose<Dim, T>{time, rotation_matrix<Dim>(frame.at(time).angle)}; };
    samples.clear();
    commutators.clear();
    for (const auto& sample : kick.samples()) samples.push_back({pose(sample.time), sample.weight});
    for (const auto& term : kick.commutators()) {
      commutators.push_back({pose(term.early), pose(term.late), term.weight});
    }
    weight = kick.weight();
  }
};

}  // namespace rotgpe::detail
