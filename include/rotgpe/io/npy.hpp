#pragma once

// NumPy's .npy files. psi[i, j] is the value at (x_1[i], x_2[j]), and a mixture has its components on an axis
// in front. Under MPI these functions are collective, and a file holds the whole field.

#include <rotgpe/analysis/fields.hpp>
#include <rotgpe/io/atomic_file.hpp>
#include <rotgpe/io/npy_reader.hpp>

namespace rotgpe {
namespace detail {

template <class Value, int Dim, RealScalar Real>
void write_npy_field(const std::filesystem::path& path, const Value* values, const Grid<Dim, Real>& grid,
                     Index components) {
  const std::string header =
      make_npy_header(std::same_as<Value, Real> ? 'f' : 'c', sizeof(Value), field_shape(grid, components));
  std::optional<AtomicFile> file;
  on_first_rank(grid.distribution(), [&] { file.emplace(path).write(0, std::as_bytes(std::span(header))); });
  Index offset = std::ssize(header);
  for (Index c = 0; c < components; ++c) {
    const std::span share(values + c * grid.local_size(), slot(grid.local_size()));
    write_slabs(grid.distribution(), file, offset, std::as_bytes(share));
  }
  on_first_rank(grid.distribution(), [&] { file->commit(); });
}

}  // namespace detail

/// psi in the original coordinates at the grid's points, without its time. A turned state is resampled, so to
/// go on from it exactly, write a checkpoint instead. An existing file is replaced atomically.
template <int Dim, RealScalar Real>
void write_npy(const std::filesystem::path& path, const State<Dim, Real>& state) {
  detail::require_finite_output(state.values().data(), state.grid(), state.components());
  const detail::InOriginalCoordinates psi(state);
  detail::write_npy_field(path, psi->values().data(), state.grid(), state.components());
}

/// Real or complex values laid out as State::values(), such as a density(), in the grid's precision.
template <int Dim, RealScalar Real, GridOrderedArray Array>
void write_npy(const std::filesystem::path& path, const Grid<Dim, Real>& grid, const Array& values,
               int components = 1) {
  using Value = std::conditional_t<std::is_arithmetic_v<typename Array::Scalar>, Real, std::complex<Real>>;
  detail::Buffer<Value> entries;
  grid.distribution().collectively([&] {
    detail::require_shape(values, grid, detail::require_at_least("components", components, 1));
    entries = detail::Buffer<Value>(values.size(), "a copy of the array");
    detail::copy_entries(values, entries.data());
  });
  detail::require_finite_output(entries.data(), grid, components);
  detail::write_npy_field(path, entries.data(), grid, components);
}

/// A state with angle 0 from an array of any numeric type, order and byte order. Nothing is normalised.
template <int Dim, RealScalar Real>
[[nodiscard]] State<Dim, Real> read_npy_state(const std::filesystem::path& path, const Grid<Dim, Real>& grid,
                                              Time<Real> time = 0) {
  std::optional<detail::NpyReader<Real>> reader;
  int components = 0;
  grid.distribution().collectively(
      [&] { components = detail::components_of_shape(path, reader.emplace(path).header().shape, grid); });
  State<Dim, Real> state(grid, Clock<Time<Real>>{time, 0}, components);
  grid.distribution().collectively([&] { reader->read(state.values().data(), grid, components); });
  return state;
}

/// One real value for each point, for example for TabulatedPotential(grid, read_npy_field(path, grid)).
template <int Dim, RealScalar Real>
[[nodiscard]] RealField<Real> read_npy_field(const std::filesystem::path& path, const Grid<Dim, Real>& grid) {
  RealField<Real> field;
  grid.distribution().collectively([&] {
    detail::NpyReader<Real> reader(path);
    if (reader.header().type.kind == 'c')
      detail::reject_file(path, "holds complex numbers, but must hold real ones");
    const detail::ArrayShape& shape = reader.header().shape;
    const detail::ArrayShape needed = detail::field_shape(grid, 1);
    if (shape != needed) {
      detail::reject_file(path, "holds the shape ", detail::shape_text(shape), ", but must hold ",
                          detail::shape_text(needed), " for a grid of ", grid,
                          detail::shape_remedy(shape, needed));
    }
    field.resize(grid.local_size());
    reader.read(field.data(), grid, 1);
  });
  return field;
}

}  // namespace rotgpe
