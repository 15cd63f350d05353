#pragma once

#include <algorithm>
#include <rotgpe/core/scalar.hpp>
#include <vector>

namespace rotgpe::detail {

inline constexpr Index unmatched = -1;

template <RealScalar T>
struct Candidate {
  Index column;
  T cost;
};

/// Gives each row at most one of its candidate columns, and each column at most one row, at the least total
/// cost. This is the Hungarian method with shortest augmenting paths: each new row searches, as Dijkstra
/// does, for the cheapest chain of displaced rows that ends on a free column. Prices on the columns keep all
/// steps of that search positive. It visits only contested columns, so sparse problems take about linear
/// time.
template <RealScalar T>
class CheapestMatching {
 public:
  /// A row that stays alone costs `penalty`, by way of a column of its own.
  CheapestMatching(std::vector<std::vector<Candidate<T>>> candidates, Index columns, T penalty)
      : candidates_(std::move(candidates)),
        real_columns_(columns),
        choices_(candidates_.size(), {unmatched, 0}),
        columns_(slot(columns) + candidates_.size()) {
    for (Index row = 0; row < std::ssize(candidates_); ++row) {
      candidates_[slot(row)].push_back({columns + row, penalty});
      add(row);
    }
  }

  /// Or `unmatched`.
  [[nodiscard]] Index column_of(std::size_t row) const {
    return choices_[row].column < real_columns_ ? choices_[row].column : unmatched;
  }

 private:
  struct Step {
    T distance;
    Index row;
    Candidate<T> choice;

    bool operator<(const Step& other) const {
      return distance > other.distance;
    }  // the heap's top is nearest
  };

  struct Column {
    T price = 0;
    Index owner = unmatched;
    Index reached_by = unmatched;  // the row whose search came here last
    Step arrival{};
  };

  void add(Index new_row) {
    std::vector<Step> heap;
    std::vector<Column*> reached;
    const auto offer = [&](Index row, T distance) {
      for (const Candidate<T>& choice : candidates_[slot(row)]) {
        heap.push_back({distance + choice.cost + columns_[slot(choice.column)].price, row, choice});
        std::push_heap(heap.begin(), heap.end());
      }
    };
    offer(new_row, 0);
    while (reached.empty() || reached.back()->owner != unmatched) {
      std::pop_heap(heap.begin(), heap.end());
      const Step step = heap.back();
      heap.pop_back();
      Column& column = columns_[slot(step.choice.column)];
      if (column.reached_by == new_row) continue;
      column.reached_by = new_row;
      column.arrival = step;
      reached.push_back(&column);
      if (column.owner != unmatched)
        offer(column.owner, step.distance - choices_[slot(column.owner)].cost - column.price);
    }
    const Step last = reached.back()->arrival;
    for (Column* column : reached) column->price += last.distance - column->arrival.distance;
    for (Index free = last.choice.column; free != unmatched;) {
      Column& column = columns_[slot(free)];
      column.owner = column.arrival.row;
      free = choices_[slot(column.owner)].column;
      choices_[slot(column.owner)] = column.arrival.choice;
    }
  }

  std::vector<std::vector<Candidate<T>>> candidates_;
  Index real_columns_;
  std::vector<Candidate<T>> choices_;  // of each row
  std::vector<Column> columns_;
};

}  // namespace rotgpe::detail
