#pragma once

#include <cstdint>
#include <rotgpe/analysis/plane_spline.hpp>
#include <utility>
#include <vector>

namespace rotgpe::detail {

/// A cell of a PlaneSpline, or a quarter of a square. It may lie beyond a periodic edge.
struct Square {
  /// Squares end at 1/512 of the grid's spacing. Only a bound on the work: most stop long before.
  static constexpr Index cell_size = 256;

  std::array<Index, 2> corner;
  Index size = cell_size;

  [[nodiscard]] PlaneSpline::Cell cell() const {
    return {(corner[0] & -cell_size) / cell_size, (corner[1] & -cell_size) / cell_size};
  }

  [[nodiscard]] PlaneSpline::Place centre() const {
    return {static_cast<double>(2 * corner[0] + size) / (2 * cell_size),
            static_cast<double>(2 * corner[1] + size) / (2 * cell_size)};
  }

  /// Number 2 a + b is half a of axis 0 and half b of axis 1.
  [[nodiscard]] Square quarter(Index number) const {
    return {{corner[0] + number / 2 * size / 2, corner[1] + number % 2 * size / 2}, size / 2};
  }

  /// Calls visit(number, patch) for each quarter of a patch.
  static void split(const bezier::Patch& patch, FunctionRef<void(Index, const bezier::Patch&)> visit) {
    Index number = 0;
    for (const bezier::Patch& half : bezier::halves(patch, 0)) {
      for (const bezier::Patch& part : bezier::halves(half, 1)) visit(number++, part);
    }
  }
};

/// The holes of a plane: the connected regions where |psi| is below a level. Cells are quartered until each
/// square meets at most one hole. Two squares are in the same hole if |psi| dips to the level between them.
template <std::same_as<PlaneSpline> Spline>  // so that it compiles only where it is used
class HoleMap {
 public:
  HoleMap(const Spline& spline, double level)
      : spline_(spline), level_(level), cells_{spline.knots(0).cells, spline.knots(1).cells} {
    nodes_.resize(slot(cells_[0] * cells_[1]));
    for (Index j = 0; j < cells_[1]; j += block) {
      for (Index i = 0; i < cells_[0]; i += block) map_block({i, j});
    }
  }

  /// Calls visit(squares) for each hole that a loop encloses. The others, which reach a wall or go round the
  /// periodic box, are the outskirts. The squares of a hole lie side by side, also across a periodic edge.
  void for_each_enclosed_hole(FunctionRef<void(const std::vector<Square>&)> visit) {
    for (Index j = 0; j < cells_[1]; ++j) {
      for (Index i = 0; i < cells_[0]; ++i) {
        start_floods({j * cells_[0] + i, {{i * Square::cell_size, j * Square::cell_size}}}, visit);
      }
    }
  }

 private:
  static constexpr Index block = 8;  // cells that share one bound; fewer would mostly read their margins
  /// A hole may take in values this much above the level, or a plateau there would be split to the end.
  static constexpr double slack = 0.005;
  static constexpr std::uint8_t all_sides = 0b1111;

  enum class Kind : std::uint8_t { clear, split, in_hole, flooded };

  struct Node {
    Kind kind = Kind::clear;
    std::uint8_t open_sides = 0;          // bit 2 axis + end
    std::array<std::uint8_t, 2> image{};  // of the periodic box in which the flood came here, modulo 256
    std::uint32_t family = 0;             // of four quarters, which follow the cells in nodes_
  };

  struct Entry {
    Index node;
    Square square;
  };

  [[nodiscard]] Entry quarter(const Entry& entry, Index number) const {
    return {cells_[0] * cells_[1] + 4 * Index{nodes_[slot(entry.node)].family} + number,
            entry.square.quarter(number)};
  }

  /// Most cells are far above or below the level, which shows without their polynomials.
  void map_block(const PlaneSpline::Cell& first) {
    const double bend = spline_.bend<block>(first);
    const auto is_low = [&](bezier::Complex z) {
      return bend < level_ && squared_modulus(z) < (level_ - bend) * (level_ - bend);
    };
    for (Index j = first[1]; j < std::min(first[1] + block, cells_[1]); ++j) {
      for (Index i = first[0]; i < std::min(first[0] + block, cells_[0]); ++i) {
        const auto corners = spline_.corners({i, j});
        if (bezier::clears(corners, corners[0] + corners[3], level_ + bend)) continue;
        if (std::all_of(corners.begin(), corners.end(), is_low)) {
          nodes_[slot(j * cells_[0] + i)] = {Kind::in_hole, all_sides};
        } else {
          map_square({j * cells_[0] + i, {}}, spline_.patch({i, j}));
        }
      }
    }
  }

  void map_square(const Entry& entry, const bezier::Patch& patch) {
    if (bezier::stays_above(patch, level_)) return;
    Node& node = nodes_[slot(entry.node)];
    if (bezier::stays_below(patch, level_ * (1 + slack))) {
      node = {Kind::in_hole, all_sides};
    } else if (entry.square.size == 1 || bezier::has_one_dip(patch, level_)) {
      node.kind = Kind::in_hole;
      for (std::size_t side = 0; side < 4; ++side) {
        const bezier::Curve curve = bezier::section(patch, side / 2, side % 2 * bezier::degree);
        if (bezier::dips_to(curve, level_, level_ * slack)) node.open_sides |= bit(side);
      }
    } else {
      node.kind = Kind::split;
      node.family = static_cast<std::uint32_t>((std::ssize(nodes_) - cells_[0] * cells_[1]) / 4);
      nodes_.resize(nodes_.size() + 4);
      Square::split(patch, [&](Index number, const auto& part) { map_square(quarter(entry, number), part); });
    }
  }

  static std::uint8_t bit(std::size_t side) { return static_cast<std::uint8_t>(1U << side); }

  void start_floods(const Entry& entry, FunctionRef<void(const std::vector<Square>&)> visit) {
    const Kind kind = nodes_[slot(entry.node)].kind;
    if (kind == Kind::split) {
      for (Index number = 0; number < 4; ++number) start_floods(quarter(entry, number), visit);
    } else if (kind == Kind::in_hole) {
      const std::vector<Square> hole = flood(entry);
      if (!hole.empty()) visit(hole);
    }
  }

  /// The squares of the hole, or none for the outskirts.
  std::vector<Square> flood(const Entry& start) {
    std::vector<Square> hole;
    std::vector<Entry> front{start};
    nodes_[slot(start.node)].kind = Kind::flooded;
    bool enclosed = true;
    while (!front.empty()) {
      for (const Entry& entry : std::exchange(front, {})) {
        if (enclosed) hole.push_back(entry.square);
        for (std::size_t side = 0; side < 4; ++side) {
          if ((nodes_[slot(entry.node)].open_sides & bit(side)) == 0) continue;
          enclosed = pass_through(entry.square, side, front) && enclosed;
        }
      }
    }
    if (!enclosed) hole.clear();
    return hole;
  }

  /// Adds the new squares behind a side to the front. False at a wall, and if the flood meets itself in
  /// another image of the box.
  bool pass_through(Square square, std::size_t side, std::vector<Entry>& front) {
    const std::size_t axis = side / 2;
    square.corner[axis] += side % 2 == 0 ? -square.size : square.size;
    const PlaneSpline::Cell cell = square.cell();
    if (!spline_.knots(axis).periodic && (cell[axis] < 0 || cell[axis] >= cells_[axis])) return false;
    const Index i = spline_.knots(0).image(cell[0]).index;
    const Index j = spline_.knots(1).image(cell[1]).index;
    const std::array image{static_cast<std::uint8_t>((cell[0] - i) / cells_[0]),
                           static_cast<std::uint8_t>((cell[1] - j) / cells_[1])};
    Entry entry{j * cells_[0] + i, {{cell[0] * Square::cell_size, cell[1] * Square::cell_size}}};
    while (entry.square.size > square.size && nodes_[slot(entry.node)].kind == Kind::split) {
      const Index half = entry.square.size / 2;
      entry = quarter(entry, ((square.corner[0] & half) * 2 + (square.corner[1] & half)) / half);
    }
    return enter(entry, side ^ 1U, image, front);
  }

  bool enter(const Entry& entry, std::size_t side, std::array<std::uint8_t, 2> image,
             std::vector<Entry>& front) {
    Node& node = nodes_[slot(entry.node)];
    if (node.kind == Kind::split) {
      constexpr std::array<std::array<Index, 2>, 4> quarters_at{{{0, 1}, {2, 3}, {0, 2}, {1, 3}}};
      const bool first = enter(quarter(entry, quarters_at[side][0]), side, image, front);
      return enter(quarter(entry, quarters_at[side][1]), side, image, front) && first;
    }
    if ((node.open_sides & bit(side)) == 0) return true;
    if (node.kind == Kind::flooded) return node.image == image;
    node.kind = Kind::flooded;
    node.image = image;
    front.push_back(entry);
    return true;
  }

  const PlaneSpline& spline_;
  double level_;
  std::array<Index, 2> cells_;
  std::vector<Node> nodes_;
};

}  // namespace rotgpe::detail
