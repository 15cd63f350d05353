#pragma once

// The description of a series for ParaView, in XDMF 2.

#include <iomanip>
#include <rotgpe/io/file_stamp.hpp>
#include <rotgpe/io/hdf5/series_files.hpp>
#include <rotgpe/io/hdf5/state_writer.hpp>

namespace rotgpe::detail::hdf5 {

inline std::string xml_escaped(std::string_view plain) {
  std::string escaped;
  for (const char letter : plain) {
    escaped += std::string_view("&<>").find(letter) != std::string_view::npos ? text("&#", int{letter}, ';')
                                                                              : std::string(1, letter);
  }
  return escaped;
}

/// Gives the element of each snapshot. XDMF lists the axes of a uniform grid from the last to the first.
class XdmfGrids {
 public:
  template <int Dim, RealScalar Real>
  XdmfGrids(const SeriesFiles& files, const Grid<Dim, Real>& grid, int components)
      : directory_(xml_escaped(files.directory().filename().string())), names_(view_names(components)) {
    const ArrayShape shape = view_shape(grid);
    extents_ = text(shape[0], ' ', shape[1], ' ', shape[2]);
    const auto triple = [&](auto of_axis, Real missing) {
      std::string numbers;
      for (int l = 2; l >= 0; --l)
        numbers += text(std::setprecision(17), ' ', l < Dim ? of_axis(grid.axis(l)) : missing);
      return text(R"(<DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">)", numbers,
                  " </DataItem>\n");
    };
    mesh_ = text(R"(  <Topology TopologyType="3DCoRectMesh" Dimensions=")", extents_, "\"/>\n",
                 "  <Geometry GeometryType=\"ORIGIN_DXDYDZ\">\n    ",
                 triple([](const Axis<Real>& axis) { return axis.coordinate(0); }, 0), "    ",
                 triple([](const Axis<Real>& axis) { return axis.spacing(); }, 1), "  </Geometry>\n");
  }

  std::string operator()(Index number, long double time) const {
    std::string xml = text("<Grid Name=\"psi\" GridType=\"Uniform\">\n  <Time Value=\"",
                           std::setprecision(17), time, "\"/>\n", mesh_);
    for (const std::string& name : names_) {
      xml += text("  <Attribute Name=\"", name, R"(" AttributeType="Scalar" Center="Node">)", '\n',
                  R"(    <DataItem Format="HDF" NumberType="Float" Precision="4" Dimensions=")", extents_,
                  "\">", directory_, '/', SeriesFiles::key(number), ".h5:/paraview/", name,
                  "</DataItem>\n  </Attribute>\n");
    }
    return xml + "</Grid>\n";
  }

 private:
  std::string directory_;
  std::vector<std::string> names_;
  std::string extents_;
  std::string mesh_;
};

/// Writes the file, with room for more snapshots in a processing instruction `<?room   ?>`, which readers
/// skip. `? ELEMENT <?room ` goes into it unseen, and then one byte turns the `? ` into `?>`. So the file is
/// valid XML at every moment.
class GrowingXdmf {
 public:
  /// The file is replaced atomically. Times must rise in it, so a falling series fills the room from behind.
  template <RealScalar T>
  GrowingXdmf(std::filesystem::path path, XdmfGrids grids, const std::vector<T>& times, std::size_t room)
      : path_(std::move(path)),
        grids_(std::move(grids)),
        count_(std::ssize(times)),
        falling_(count_ > 1 && times.back() < times.front()) {
    std::string elements;
    for (Index step = 0; step < count_; ++step) {
      const Index number = falling_ ? count_ - 1 - step : step;
      elements += grids_(number, times[slot(number)]);
    }
    std::string xml =
        "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
        "<Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
    if (!falling_) xml += elements;
    if (room > 0) {
      constexpr std::size_t most_bytes = 8'000'000;  // libxml2 refuses an instruction of more than 1e7
      room_start_ = std::ssize(xml += opening);
      room_end_ = std::ssize(xml.append(std::min(room * elements.size() / times.size(), most_bytes), ' '));
      xml += "?>\n";
    }
    if (falling_) xml += elements;
    xml += "</Grid>\n</Domain>\n</Xdmf>\n";
    write_whole_file(path_, std::as_bytes(std::span(xml)));
    stamp_ = FileStamp(path_);
  }

  /// False if there is no room, or if someone else has changed the file.
  [[nodiscard]] bool append(long double time) {
    const std::string hidden = "? \n" + grids_(count_, time) + opening;
    if (std::ssize(hidden) > room_end_ - room_start_ || FileStamp(path_) != stamp_) return false;
    const Index place = falling_ ? room_end_ - std::ssize(hidden) : room_start_;
    {
      const OutputFile file(path_, 0, path_);
      file.write(place, hidden);
      file.sync();
      file.write(place + 1, std::string_view(">"));
    }
    falling_ ? room_end_ = place : room_start_ += std::ssize(hidden);
    ++count_;
    stamp_ = FileStamp(path_);
    return true;
  }

 private:
  static constexpr const char* opening = "<?room ";

  std::filesystem::path path_;
  FileStamp stamp_;
  XdmfGrids grids_;
  Index count_;
  bool falling_;
  Index room_start_ = 0;
  Index room_end_ = 0;
};

}  // namespace rotgpe::detail::hdf5
