#pragma once

// What state files and series have in common. docs/files.md defines the format.

#include <rotgpe/io/hdf5/image.hpp>

namespace rotgpe {

enum class Coordinates {
  original,   ///< resampled to x, so with angle 0
  lagrangian  ///< the solver's own values, with their angle
};

namespace detail::hdf5 {

inline constexpr std::int64_t format_version = 2;
inline constexpr const char* state_format = "rotgpe state";
inline constexpr const char* series_format = "rotgpe series";

inline std::string name_of(Coordinates coordinates) {
  return coordinates == Coordinates::original ? "original" : "lagrangian";
}

inline std::string name_of(Basis basis) { return basis == Basis::fourier ? "fourier" : "sine"; }

inline std::string axis_name(int l) { return text('x', l + 1); }

inline std::string precision_name(std::size_t bytes) {
  return bytes <= sizeof(float) ? "float" : bytes <= sizeof(double) ? "double" : "long double";
}

/// A generous bound on the structure of a file with these parameters and this many large datasets.
inline Index structure_bytes(const Parameters& parameters, Index datasets) {
  Index bytes = 12288 + 1024 * datasets;
  for (const auto& [name, value] : parameters) {
    const auto* list = std::get_if<std::vector<double>>(&value);
    bytes += 512 + 3 * (2 * std::ssize(name) + (list != nullptr ? 8 * std::ssize(*list) : 0));
  }
  return bytes;
}

inline void require_valid(const Parameters& parameters) {
  for (const auto& [name, value] : parameters) {
    const auto* words = std::get_if<std::string>(&value);
    if (name.empty() || name.find('\0') != name.npos ||
        (words != nullptr && words->find('\0') != words->npos)) {
      reject("a parameter is named '", name.c_str(), "', but must have a name, and no null character");
    }
  }
}

template <int Dim, RealScalar Real>
void describe(const Node& root, const std::string& format, const Grid<Dim, Real>& grid, int components,
              Coordinates coordinates, const Parameters& parameters) {
  require_valid(parameters);
  root.set("format", format);
  root.set("format_version", format_version);
  root.set("dimension", Dim);
  root.set("components", components);
  root.set("precision", precision_name(sizeof(Real)));
  root.set("coordinates", name_of(coordinates));
  for (int l = 0; l < Dim; ++l) {
    const Axis<Real> axis = grid.axis(l);
    std::vector<Real> points(slot(axis.points));
    for (Index j = 0; j < axis.points; ++j) points[slot(j)] = axis.coordinate(j);
    const Node list = root.add_list(axis_name(l), points);
    list.set("half_width", axis.half_width);
    list.set("basis", name_of(axis.basis));
  }
  const Node group = root.add_group("parameters");
  for (const auto& parameter : parameters) {
    std::visit([&](const auto& value) { group.set(parameter.first, value); }, parameter.second);
  }
}

/// `format` is the one needed, or empty for either.
inline void require_format(const Node& root, std::string_view format) {
  const std::filesystem::path& path = root.check.path;
  const std::string found = root.has("format") ? root.string("format") : "";
  if (!found.starts_with("rotgpe "))
    reject_file(path, "is an HDF5 file, but not a checkpoint or series of rotgpe");
  const auto version = root.number<std::int64_t>("format_version");
  if (version < 1 || version > format_version) {
    reject_file(path, "has format version ", version, ", but this release reads 1 to ", format_version,
                version > format_version ? "; use a newer rotgpe" : "");
  }
  if (!format.empty() && found != format)
    reject_file(path, "is a '", found, "' file, but must be a '", format, "' file");
}

/// The file stays open as long as a Node of it lives.
inline Node open_file(const std::filesystem::path& path, std::string_view format) {
  require_regular_file(path);
  const Check check{path, "cannot be read"};
  const Handle access = check.own(H5Pcreate(H5P_FILE_ACCESS));
  // libhdf5 would share a file that the user has open with the same driver, with its settings and its cache.
  check(H5Pset_fapl_stdio(access));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  check(H5Pset_file_locking(access, false, true));  // readers need no lock, and clusters may have none
#endif
  const auto open = [&] { return H5Fopen(path.c_str(), H5F_ACC_RDONLY, access); };
  const Handle file(open());
  if (file < 0) {  // the stdio driver has erased the cause, so the usual one finds it again
    check(H5Pset_fapl_sec2(access));
    const Handle again = check.own(open());
    reject_file(path, "cannot be read: it changed meanwhile, or is open with other settings");
  }
  Node root = Node(check.own(H5Gopen2(file, "/", H5P_DEFAULT)), check).as_root();
  require_format(root, format);
  return root;
}

inline Parameters parameters_of(const Node& root) {
  return root.has_child("parameters") ? root.child("parameters").attributes() : Parameters{};
}

/// On one process.
template <int Dim, RealScalar Real>
Grid<Dim, Real> grid_of(const Node& root) {
  const std::filesystem::path& path = root.check.path;
  const auto dimension = root.number<std::int64_t>("dimension");
  if (dimension != Dim) reject_file(path, "has dimension ", dimension, ", but is read with dimension ", Dim);
  typename Grid<Dim, Real>::Indices points{};
  typename Grid<Dim, Real>::Lengths half_widths{};
  typename Grid<Dim, Real>::Bases bases{};
  for (int l = 0; l < Dim; ++l) {
    const Node axis = root.child(axis_name(l));
    const std::string basis = axis.string("basis");
    bases[slot(l)] = basis == name_of(Basis::sine) ? Basis::sine : Basis::fourier;
    if (axis.shape().size() != 1 || basis != name_of(bases[slot(l)])) {
      reject_file(path, "is damaged: '", axis_name(l),
                  "' must be a list of points with the basis fourier or sine");
    }
    points[slot(l)] = axis.shape()[0];
    half_widths[slot(l)] = axis.number<Real>("half_width");
  }
  try {
    return Grid<Dim, Real>(points, half_widths).resized(points, half_widths, bases);
  } catch (const std::invalid_argument& error) {
    reject_file(path, "has no valid grid (", error.what(), ')');
  }
}

/// Half-widths are compared in the file's precision, and the processes may differ.
template <int Dim, RealScalar Real>
void require_grid(const Node& root, const Grid<Dim, Real>& grid) {
  const Grid<Dim, Real> stored = grid_of<Dim, Real>(root);
  const std::string precision = root.string("precision");
  for (int l = 0; l < Dim; ++l) {
    Axis<Real> axis = grid.axis(l);
    if (precision == "float") axis.half_width = static_cast<float>(axis.half_width);
    if (precision == "double") axis.half_width = static_cast<Real>(static_cast<double>(axis.half_width));
    if (axis == stored.axis(l)) continue;
    reject_file(root.check.path, "is on a grid of ", stored, ", but must be on exactly the given one, ",
                grid);
  }
}

}  // namespace detail::hdf5
}  // namespace rotgpe
