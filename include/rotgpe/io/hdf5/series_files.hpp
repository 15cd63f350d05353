#pragma once

#include <iomanip>
#include <rotgpe/io/hdf5/state_writer.hpp>

namespace rotgpe::detail::hdf5 {

/// The names in a series NAME.h5: its snapshots NAME.data/000000.h5, ..., and NAME.xmf for ParaView.
class SeriesFiles {
 public:
  explicit SeriesFiles(const std::filesystem::path& index) : index_(std::filesystem::absolute(index)) {
    if (index_ == directory() || index_ == xdmf()) {
      reject("the series is '", index.string(), "', but its name must end differently, such as in .h5");
    }
  }

  [[nodiscard]] const std::filesystem::path& index() const { return index_; }
  [[nodiscard]] std::filesystem::path directory() const { return ending_in(".data"); }
  [[nodiscard]] std::filesystem::path xdmf() const { return ending_in(".xmf"); }
  [[nodiscard]] std::filesystem::path snapshot(Index number) const {
    return directory() / (key(number) + ".h5");
  }

  /// Relative to the index, so that the files can be moved together.
  [[nodiscard]] std::string link(Index number) const {
    return (directory().filename() / snapshot(number).filename()).string();
  }

  static std::string key(Index number) { return text(std::setfill('0'), std::setw(6), number); }

  /// The snapshots in the directory from number `first` on, half-written ones included.
  [[nodiscard]] std::vector<std::filesystem::path> snapshots_from(Index first) const {
    std::vector<std::filesystem::path> found;
    std::error_code missing;
    for (const auto& entry : std::filesystem::directory_iterator(directory(), missing)) {
      const std::string name = entry.path().filename().string();
      const Index number = std::strtoll(name.c_str(), nullptr, 10);
      if (number >= first && (name == key(number) + ".h5" || name == key(number) + ".h5.partial")) {
        found.push_back(entry.path());
      }
    }
    return found;
  }

 private:
  [[nodiscard]] std::filesystem::path ending_in(const char* extension) const {
    return std::filesystem::path(index_).replace_extension(extension);
  }

  std::filesystem::path index_;
};

inline std::string xml_escaped(std::string_view plain) {
  std::string escaped;
  for (const char letter : plain) {
    escaped += std::string_view("&<>").find(letter) != std::string_view::npos ? text("&#", int{letter}, ';')
                                                                              : std::string(1, letter);
  }
  return escaped;
}

/// XDMF 2, which lists the axes of a uniform grid from the last to the first.
template <int Dim, RealScalar Real>
std::string xdmf_of(const SeriesFiles& files, const Grid<Dim, Real>& grid, int components,
                    const std::vector<Time<Real>>& times) {
  const ArrayShape shape = view_shape(grid);
  const std::string extents = text(shape[0], ' ', shape[1], ' ', shape[2]);
  const auto triple = [&](auto of_axis, Real missing) {
    std::string numbers;
    for (int l = 2; l >= 0; --l)
      numbers += text(std::setprecision(17), ' ', l < Dim ? of_axis(grid.axis(l)) : missing);
    return text(R"(<DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">)", numbers,
                " </DataItem>\n");
  };
  const std::string mesh =
      text(R"(  <Topology TopologyType="3DCoRectMesh" Dimensions=")", extents, "\"/>\n",
           "  <Geometry GeometryType=\"ORIGIN_DXDYDZ\">\n    ",
           triple([](const Axis<Real>& axis) { return axis.coordinate(0); }, 0), "    ",
           triple([](const Axis<Real>& axis) { return axis.spacing(); }, 1), "  </Geometry>\n");
  std::string xml =
      "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
      "<Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
  for (Index step = 0; step < std::ssize(times); ++step) {
    const Index number =
        times.back() < times.front() ? std::ssize(times) - 1 - step : step;  // times must rise
    xml += text("<Grid Name=\"psi\" GridType=\"Uniform\">\n  <Time Value=\"", std::setprecision(17),
                times[slot(number)], "\"/>\n", mesh);
    for (const std::string& name : view_names(components)) {
      xml +=
          text("  <Attribute Name=\"", name, R"(" AttributeType="Scalar" Center="Node">)", '\n',
               R"(    <DataItem Format="HDF" NumberType="Float" Precision="4" Dimensions=")", extents, "\">",
               xml_escaped(files.link(number)), ":/paraview/", name, "</DataItem>\n  </Attribute>\n");
    }
    xml += "</Grid>\n";
  }
  return xml + "</Grid>\n</Domain>\n</Xdmf>\n";
}

template <RealScalar T>
std::vector<T> times_of(const Node& index) {
  const Node list = index.child("time");
  const ArrayShape shape = list.shape();
  H5G_info_t links{};
  index.check(H5Gget_info(index.child("snapshots").id(), &links));
  if (shape != ArrayShape{static_cast<Index>(links.nlinks)}) {
    reject_file(index.check.path, "is damaged: it has ", links.nlinks, " snapshots, and times of the shape ",
                shape_text(shape));
  }
  std::vector<T> times(links.nlinks);
  if (!times.empty())
    index.check(H5Dread(list.id(), native_type<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, times.data()));
  return times;
}

inline Node open_snapshot(const std::filesystem::path& path, Index number) {
  const Node index = open_file(path, series_format);
  const Index count = std::ssize(times_of<double>(index));
  if (number < 0 || number >= count) {
    reject("the snapshot's number is ", number, ", but must be at least 0 and below ", count, " in '",
           path.string(), '\'');
  }
  Node links = index.child("snapshots");
  links.check.failure = text("has a snapshot ", number, " that cannot be read");
  Node snapshot = links.child(SeriesFiles::key(number));
  require_format(snapshot, state_format);
  return snapshot;
}

}  // namespace rotgpe::detail::hdf5
