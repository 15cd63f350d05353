#pragma once

#include <array>
#include <optional>
#include <rotgpe/analysis/matching.hpp>
#include <rotgpe/analysis/vortices.hpp>
#include <vector>

namespace rotgpe {

/// One vortex through consecutive frames. Positions are in the original coordinates.
template <RealScalar Real = double>
struct VortexTrack {
  int charge = 0;
  std::vector<Time<Real>> times;
  std::vector<Point<2, Real>> positions;  ///< as they were found
  std::vector<Point<2, Real>> unwrapped;  ///< without jumps at the edges of a periodic box
};

/// How tracks begin or end.
enum class VortexEventKind {
  birth,         ///< two tracks of opposite charge begin close to each other
  annihilation,  ///< two such tracks end
  entry,         ///< a track begins alone, as at the cloud's edge
  exit           ///< a track ends alone
};

/// A beginning or an end between two frames. `track` and `partner` are positions in VortexTracker::tracks().
template <RealScalar Real = double>
struct VortexEvent {
  VortexEventKind kind = VortexEventKind::birth;
  Time<Real> earliest = 0;  ///< the frames between which it happened
  Time<Real> latest = 0;
  Point<2, Real> position = Point<2, Real>::Zero();  ///< where the vortex, or the pair's middle, was seen
  std::size_t track = 0;                             ///< of a pair, the positive one
  std::optional<std::size_t> partner = {};
};

namespace detail {

/// The plane of a box that has turned, with the images of its periodic axes.
template <RealScalar T>
struct PeriodicPlane {
  using Pair = std::array<T, 2>;

  Pair periods{};  // 0 for an axis without images
  SquareMatrix<2, T> turn = rotation_matrix<2>(T(0));

  /// How many periods x lies from its image in the box.
  [[nodiscard]] Pair laps(const Point<2, T>& x) const {
    Pair count{};
    for (std::size_t l = 0; l < 2; ++l) count[l] = periods[l] > 0 ? std::round(along(l, x) / periods[l]) : 0;
    return count;
  }

  [[nodiscard]] Point<2, T> moved(const Point<2, T>& x, const Pair& count, T sign) const {
    const Point<2, T> shift = image(turn, Point<2, T>(count[0] * periods[0], count[1] * periods[1]));
    return {x[0] + sign * shift[0], x[1] + sign * shift[1]};
  }

  [[nodiscard]] Point<2, T> wrapped(const Point<2, T>& x) const { return moved(x, laps(x), -1); }

  /// To the nearest image.
  [[nodiscard]] Point<2, T> way(const Point<2, T>& from, const Point<2, T>& to) const {
    return wrapped({to[0] - from[0], to[1] - from[1]});
  }

  /// xi_l.
  [[nodiscard]] T along(std::size_t l, const Point<2, T>& x) const {
    return turn(0, static_cast<Index>(l)) * x[0] + turn(1, static_cast<Index>(l)) * x[1];
  }
};

/// For each vortex of `from`, those of `to` within `reach` that have `sign` times its charge, and their
/// squared distances in units of the reach. Only a strip along the second axis is searched.
template <RealScalar T>
std::vector<std::vector<Candidate<T>>> neighbours(const std::vector<Vortex<T>>& from,
                                                  const std::vector<Vortex<T>>& to, int sign, T reach,
                                                  const PeriodicPlane<T>& plane) {
  using Place = std::pair<T, Index>;
  std::vector<Place> places;
  for (Index j = 0; j < std::ssize(to); ++j) {
    const T xi = plane.along(0, plane.wrapped(to[slot(j)].position));
    places.emplace_back(xi, j);
    if (plane.periods[0] > 0) places.emplace_back(xi - std::copysign(plane.periods[0], xi), j);
  }
  std::sort(places.begin(), places.end());
  std::vector<std::vector<Candidate<T>>> result(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) {
    const T xi = plane.along(0, plane.wrapped(from[i].position));
    auto place = std::lower_bound(places.begin(), places.end(), Place{xi - reach, 0});
    for (; place != places.end() && place->first <= xi + reach; ++place) {
      const Vortex<T>& other = to[slot(place->second)];
      if (Index{other.charge} != Index{sign} * from[i].charge) continue;
      const Point<2, T> way = plane.way(from[i].position, other.position);
      const T cost = squared_modulus(std::complex(way[0], way[1]) / reach);
      if (cost < 1) result[i].push_back({place->second, cost});
    }
  }
  return result;
}

}  // namespace detail

/// Follows vortices from frame to frame, and notes where tracks begin and end. It links equal charges less
/// than `max_distance` apart so that the sum of the squared distances is least, where a track that ends
/// counts as max_distance^2. It is an observer too. Under MPI every rank holds all tracks.
template <RealScalar Real = double>
class VortexTracker {
  using T = Time<Real>;
  using Plane = detail::PeriodicPlane<T>;

 public:
  explicit VortexTracker(detail::Given<Real> max_distance, const VortexOptions& options = {})
      : reach_(detail::require_positive("max_distance", max_distance)), options_(options) {
    detail::require_fraction("density_threshold", options.density_threshold);
  }

  template <RealScalar Own>
  void operator()(const State<2, Own>& state) {
    add(state);
  }

  /// The next frame, from find_vortices() with the tracker's options.
  template <RealScalar Own>
  void add(const State<2, Own>& state) {
    add(state.grid(), state.clock(), find_vortices(state, options_));
  }

  template <RealScalar Own>
  void add(const State<3, Own>& state, detail::Given<Own> height) {
    add(state.grid(), state.clock(), find_vortices(state, height, options_));
  }

  /// Vortices of your own choice, in the box of `grid` at the clock's angle.
  template <int Dim, RealScalar GridReal, RealScalar Own = Real>
  requires(Dim > 1) void add(const Grid<Dim, GridReal>& grid, const Clock<Time<GridReal>>& clock,
                             const std::vector<Vortex<Own>>& vortices) {
    Plane plane{.turn = rotation_matrix<2>(static_cast<T>(detail::require_valid<Dim>(clock).angle))};
    for (int l = 0; l < 2; ++l) {
      if (grid.axis(l).basis == Basis::sine) continue;
      const auto half_width = static_cast<T>(grid.axis(l).half_width);
      if (reach_ >= half_width)
        detail::reject("max_distance is ", reach_, ", but must be below the periodic box's half-width, ",
                       half_width);
      plane.periods[detail::slot(l)] = 2 * half_width;
    }
    add_frame(static_cast<T>(clock.time), checked(vortices), plane);
  }

  /// The same in the open plane.
  template <RealScalar Own = Real>
  void add(T time, const std::vector<Vortex<Own>>& vortices) {
    add_frame(time, checked(vortices), Plane{});
  }

  /// In the order of their beginnings. Those of the first frame have no event for it.
  [[nodiscard]] const std::vector<VortexTrack<Real>>& tracks() const { return tracks_; }
  [[nodiscard]] const std::vector<VortexEvent<Real>>& events() const { return events_; }

  /// How many links had another candidate less than twice as far. Then identities may have been exchanged,
  /// and the frames should be closer in time.
  [[nodiscard]] Index ambiguous_links() const { return ambiguous_links_; }

 private:
  /// The vortices of a frame.
  struct Sightings {
    std::vector<Vortex<T>> vortices;
    std::vector<std::size_t> tracks;

    void add(const Vortex<T>& vortex, std::size_t track) {
      vortices.push_back(vortex);
      tracks.push_back(track);
    }
  };

  static Point<2, Real> narrowed(const Point<2, T>& x) {
    return {static_cast<Real>(x[0]), static_cast<Real>(x[1])};
  }

  template <RealScalar Own>
  static std::vector<Vortex<T>> checked(const std::vector<Vortex<Own>>& vortices) {
    std::vector<Vortex<T>> result;
    for (const Vortex<Own>& vortex : vortices) {
      const Point<2, T> x(static_cast<T>(vortex.position[0]), static_cast<T>(vortex.position[1]));
      if (vortex.charge == 0 || !detail::is_finite(std::hypot(x[0], x[1]))) {
        detail::reject("vortices[", result.size(), "] has the charge ", vortex.charge, " at (", x[0], ", ",
                       x[1], "), but must have a charge other than 0 and a finite position");
      }
      result.push_back({x, vortex.charge});
    }
    return result;
  }

  void add_frame(T time, const std::vector<Vortex<T>>& vortices, const Plane& plane) {
    detail::require_finite("the frame's time", time);
    if (time_ && time <= *time_)
      detail::reject("the frame's time is ", time, ", but must be after the last one, ", *time_);
    const auto candidates = detail::neighbours(last_.vortices, vortices, 1, reach_, plane);
    const detail::CheapestMatching<T> links(candidates, std::ssize(vortices), 1);
    std::vector<bool> is_linked(vortices.size());
    Sightings now;
    Sightings ended;
    Sightings begun;
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      const Index j = links.column_of(i);
      if (j == detail::unmatched) {
        ended.add(last_.vortices[i], last_.tracks[i]);
        continue;
      }
      const Point<2, T>& from = last_.vortices[i].position;
      const Point<2, T>& to = vortices[detail::slot(j)].position;
      const auto crossed = plane.laps({from[0] - to[0], from[1] - to[1]});
      for (std::size_t l = 0; l < 2; ++l) laps_[last_.tracks[i]][l] += crossed[l];
      is_linked[detail::slot(j)] = true;
      now.add(vortices[detail::slot(j)], last_.tracks[i]);
      if (has_rival(candidates[i], j)) ++ambiguous_links_;
    }
    for (std::size_t j = 0; j < vortices.size(); ++j) {
      if (is_linked[j]) continue;
      now.add(vortices[j], tracks_.size());
      begun.add(vortices[j], tracks_.size());
      tracks_.emplace_back().charge = vortices[j].charge;
      laps_.emplace_back();
    }
    for (std::size_t i = 0; i < now.tracks.size(); ++i) {
      VortexTrack<Real>& track = tracks_[now.tracks[i]];
      track.times.push_back(time);
      track.positions.push_back(narrowed(now.vortices[i].position));
      track.unwrapped.push_back(narrowed(plane.moved(now.vortices[i].position, laps_[now.tracks[i]], 1)));
    }
    if (time_) {
      add_events(ended, plane_, VortexEventKind::annihilation, VortexEventKind::exit, time);
      add_events(begun, plane, VortexEventKind::birth, VortexEventKind::entry, time);
    }
    time_ = time;
    plane_ = plane;
    last_ = std::move(now);
  }

  static bool has_rival(const std::vector<detail::Candidate<T>>& candidates, Index chosen) {
    constexpr T twice_as_far = 4;  // in squared distances
    T own = 0;
    T rival = std::numeric_limits<T>::max();
    for (const auto& candidate : candidates) {
      if (candidate.column == chosen)
        own = candidate.cost;
      else
        rival = std::min(rival, candidate.cost);
    }
    return rival < twice_as_far * own;
  }

  /// Each vortex of a pair may have come max_distance from where they met.
  void add_events(const Sightings& loose, const Plane& plane, VortexEventKind paired, VortexEventKind alone,
                  T time) {
    auto candidates = detail::neighbours(loose.vortices, loose.vortices, -1, 2 * reach_, plane);
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      if (loose.vortices[i].charge < 0) candidates[i].clear();
    }
    const detail::CheapestMatching<T> pairs(std::move(candidates), std::ssize(loose.vortices), 1);
    std::vector<bool> is_paired(loose.tracks.size());
    for (std::size_t i = 0; i < is_paired.size(); ++i) {
      if (pairs.column_of(i) == detail::unmatched) continue;
      const std::size_t j = detail::slot(pairs.column_of(i));
      const Point<2, T>& x = loose.vortices[i].position;
      const Point<2, T> way = plane.way(x, loose.vortices[j].position);
      const Point<2, T> middle = plane.wrapped({x[0] + way[0] / 2, x[1] + way[1] / 2});
      events_.push_back({paired, *time_, time, narrowed(middle), loose.tracks[i], loose.tracks[j]});
      is_paired[i] = is_paired[j] = true;
    }
    for (std::size_t i = 0; i < is_paired.size(); ++i) {
      if (!is_paired[i])
        events_.push_back({alone, *time_, time, narrowed(loose.vortices[i].position), loose.tracks[i]});
    }
  }

  T reach_;
  VortexOptions options_;
  std::vector<VortexTrack<Real>> tracks_;
  std::vector<typename Plane::Pair> laps_;  // how often each track has gone round the box
  std::vector<VortexEvent<Real>> events_;
  Index ambiguous_links_ = 0;
  // Of the last frame.
  std::optional<T> time_;
  Plane plane_;
  Sightings last_;
};

}  // namespace rotgpe
