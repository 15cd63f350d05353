#pragma once

// How a field lies in a file: as on the grid, after an axis for the components if there are several.

#include <algorithm>
#include <rotgpe/io/file_error.hpp>
#include <rotgpe/space/state.hpp>
#include <vector>

namespace rotgpe::detail {

using ArrayShape = std::vector<Index>;

/// As a Python tuple.
inline std::string shape_text(const ArrayShape& shape) {
  std::string inside;
  for (const Index extent : shape) inside += text(inside.empty() ? "" : ", ", extent);
  return text('(', inside, shape.size() == 1 ? ",)" : ")");
}

template <int Dim, RealScalar Real>
ArrayShape field_shape(const Grid<Dim, Real>& grid, Index components) {
  ArrayShape shape;
  if (components > 1) shape.push_back(components);
  for (const Index points : grid.points()) shape.push_back(points);
  return shape;
}

/// What to add to a message if the shape looks like one of the usual mistakes.
inline std::string shape_remedy(const ArrayShape& found, const ArrayShape& needed) {
  if (found.size() < needed.size() || needed.size() < 2) return "";
  ArrayShape axes(found.end() - std::ssize(needed), found.end());
  if (axes == needed) return "";
  bool reversed = true;
  for (std::size_t l = 0; l < axes.size(); ++l) reversed = reversed && axes[axes.size() - 1 - l] == needed[l];
  std::swap(axes[0], axes[1]);
  if (!reversed && axes != needed) return "";
  return "; its axes seem to be swapped, so pass indexing=\"ij\" to numpy.meshgrid, or transpose it";
}

template <int Dim, RealScalar Real>
int components_of_shape(const std::filesystem::path& path, const ArrayShape& shape,
                        const Grid<Dim, Real>& grid) {
  const ArrayShape scalar = field_shape(grid, 1);
  if (shape == scalar) return 1;
  if (shape.size() != scalar.size() + 1 || !std::equal(scalar.begin(), scalar.end(), shape.begin() + 1) ||
      shape[0] < 1 || shape[0] > most_components) {
    reject_file(path, "holds the shape ", shape_text(shape), ", but must hold ", shape_text(scalar),
                " for a grid of ", grid, ", or that after an axis of 1 to ", most_components, " components",
                shape_remedy(shape, scalar));
  }
  return static_cast<int>(shape[0]);
}

/// Names the first value that is not finite, by its index in the file. Not collective.
template <class Value, int Dim, RealScalar Real>
void require_finite_entries(const std::filesystem::path& path, const Value* values,
                            const Grid<Dim, Real>& grid, Index components) {
  const Index bad = find_non_finite(values, components * grid.local_size());
  if (bad == components * grid.local_size()) return;
  Index rest = bad / grid.local_size() * grid.size() + grid.slab().start * (grid.size() / grid.points()[0]) +
               bad % grid.local_size();
  ArrayShape index = field_shape(grid, components);
  for (std::size_t l = index.size(); l-- > 0;) {
    const Index extent = std::exchange(index[l], rest % index[l]);
    rest /= extent;
  }
  reject_file(path, "has the value ", values[bad], " at the index ", shape_text(index),
              ", but each must be finite in the grid's precision");
}

/// Keeps a spoilt state from replacing a good file. Collective.
template <class Value, int Dim, RealScalar Real>
void require_finite_output(const Value* values, const Grid<Dim, Real>& grid, Index components) {
  grid.distribution().collectively(
      [&] { require_finite_field("the field to write", values, grid, components); });
}

}  // namespace rotgpe::detail
