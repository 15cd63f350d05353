#pragma once

#include <rotgpe/io/atomic_file.hpp>
#include <rotgpe/io/hdf5/field_checksum.hpp>
#include <rotgpe/io/hdf5/format.hpp>
#include <rotgpe/solver/step_controller.hpp>
#include <rotgpe/space/state.hpp>

namespace rotgpe::detail::hdf5 {

/// Of the arrays for ParaView: each component's density, then its phase.
inline std::vector<std::string> view_names(int components) {
  std::vector<std::string> names;
  for (int c = 0; c < components; ++c) {
    for (const char* kind : {"density", "phase"}) names.push_back(components > 1 ? text(kind, '_', c) : kind);
  }
  return names;
}

/// ParaView wants three axes, with x_1 fastest.
template <int Dim, RealScalar Real>
ArrayShape view_shape(const Grid<Dim, Real>& grid) {
  ArrayShape shape(3, 1);
  std::copy(grid.points().begin(), grid.points().end(), shape.rbegin());
  return shape;
}

struct StateFileContents {
  const Parameters& parameters;
  Coordinates coordinates = Coordinates::lagrangian;
  std::optional<StepController> controller{};
  bool with_views = false;
  std::optional<std::int64_t> identity{};  ///< of the snapshot that this one replaces
};

/// Writes one state to a file of its own, through rank 0. Collective.
template <int Dim, RealScalar Real>
class StateWriter {
 public:
  explicit StateWriter(const State<Dim, Real>& state)
      : state_(state), grid_(state.grid()), processes_(grid_.distribution()) {}

  /// Returns the file's identity.
  std::int64_t write(const std::filesystem::path& path, const StateFileContents& contents) {
    require_finite_output(state_.values().data(), grid_, state_.components());
    FieldChecksum checksum(grid_, state_.components());
    for (int c = 0; c < state_.components(); ++c) checksum.add(c, share_of(c));
    checksum_ = checksum.total();
    identity_ = contents.identity ? *contents.identity : fingerprint(contents.parameters);
    const std::vector<std::string> views = view_names(contents.with_views ? state_.components() : 0);
    std::vector<Index> offsets(1 + views.size());
    on_first_rank(processes_, [&] {
      file_.emplace(path);
      const Lock lock;
      Image image(path, structure_bytes(contents.parameters, std::ssize(offsets)));
      offsets = lay_out(image.root(), contents, views);
      file_->resize(image.size());
      const Bytes structure = image.finish();
      file_->write(0, std::as_bytes(std::span(structure)));
    });
    for (int c = 0; c < state_.components(); ++c) write_slabs(processes_, file_, offsets[0], share_of(c));
    for (std::size_t v = 0; v < views.size(); ++v)
      write_view(static_cast<int>(v / 2), v % 2 == 1, offsets[1 + v]);
    on_first_rank(processes_, [&] { file_->commit(); });
    return identity_;
  }

 private:
  [[nodiscard]] std::span<const std::byte> share_of(int component) const {
    return std::as_bytes(std::span(state_.values(component).data(), slot(grid_.local_size())));
  }

  /// A positive hash of the contents. A random number would keep equal states from giving equal files.
  [[nodiscard]] std::int64_t fingerprint(const Parameters& parameters) const {
    std::uint32_t crc = crc32_of(native_bytes(state_.time()) + native_bytes(state_.angle()));
    for (int l = 0; l < Dim; ++l) {
      const Axis<Real> axis = grid_.axis(l);
      crc = crc32_of(native_bytes(axis.points) + native_bytes(axis.half_width) + name_of(axis.basis), crc);
    }
    const auto add = [&]<class Value>(const Value& value) {
      if constexpr (std::is_arithmetic_v<Value>) {
        crc = crc32_of(native_bytes(value), crc);
      } else {
        crc = crc32_of(std::as_bytes(std::span(value)), crc);
      }
    };
    for (const auto& [name, value] : parameters) {
      add(name);
      std::visit(add, value);
    }
    return 1 + (std::int64_t{crc / 4} << 32U) + checksum_;
  }

  /// Returns where the values of psi and of each view belong.
  [[nodiscard]] std::vector<Index> lay_out(const Node& root, const StateFileContents& contents,
                                           const std::vector<std::string>& views) const {
    describe(root, state_format, grid_, state_.components(), contents.coordinates, contents.parameters);
    root.set("time", state_.time());
    root.set("angle", state_.angle());
    root.set("identity", identity_);
    if (contents.controller) {
      StepController controller = *contents.controller;
      const Node group = root.add_group("controller");
      for_each_field(controller,
                     [&](std::string_view name, long double& value) { group.set(std::string(name), value); });
    }
    std::vector<Index> offsets;
    const auto note = [&](const Node& dataset) {
      offsets.push_back(root.check(static_cast<Index>(H5Dget_offset(dataset.id()))));
    };
    const Node psi =
        root.add_dataset("psi", complex_type<Real>(root.check), field_shape(grid_, state_.components()));
    psi.set("checksum", checksum_);
    note(psi);
    if (views.empty()) return offsets;
    const Node group = root.add_group("paraview");
    for (const std::string& name : views)
      note(group.add_dataset(name, native_type<float>(), view_shape(grid_)));
    return offsets;
  }

  /// Reverses the axes, a few layers of the last one at a time.
  void write_view(int component, bool is_phase, Index offset) {
    const Index rows = grid_.points()[0];
    const Index layers = grid_.points().back();
    const Index middle = grid_.size() / (rows * layers);
    const Index my_rows = grid_.slab().count;
    const Index block = std::clamp<Index>((Index{1} << 22U) / (middle * rows), 1, 16);
    Buffer<float> mine;
    Buffer<float> whole;
    processes_.collectively([&] {
      mine = Buffer<float>(block * middle * my_rows);
      whole = Buffer<float>(processes_.rank() == 0 ? block * middle * rows : 0);
    });
    const std::complex<Real>* values = state_.values(component).data();
    for (Index first = 0; first < layers; first += block) {
      const Index count = std::min(block, layers - first);
      for (Index j = 0; j < middle; ++j) {
        for (Index i = 0; i < my_rows; ++i) {
          for (Index k = 0; k < count; ++k) {
            const std::complex<Real> psi = values[(i * middle + j) * layers + first + k];
            mine[(k * middle + j) * my_rows + i] =
                static_cast<float>(is_phase ? std::arg(psi) : std::norm(psi));
          }
        }
      }
      const auto place = [&](int rank, std::span<const std::byte> bytes) {
        const Slab slab = processes_.slab(rows, rank);
        const std::size_t run = slot(slab.count) * sizeof(float);
        for (Index line = 0; run > 0 && line < count * middle; ++line) {
          std::memcpy(whole.data() + line * rows + slab.start, bytes.data() + slot(line) * run, run);
        }
      };
      processes_.collect(std::as_bytes(std::span(mine.data(), slot(count * middle * my_rows))), place);
      on_first_rank(processes_, [&] {
        file_->write(offset + first * middle * rows * Index{sizeof(float)},
                     std::as_bytes(std::span(whole.data(), slot(count * middle * rows))));
      });
    }
  }

  const State<Dim, Real>& state_;
  const Grid<Dim, Real>& grid_;
  const Distribution<Real>& processes_;
  std::optional<AtomicFile> file_;
  std::uint32_t checksum_ = 0;
  std::int64_t identity_ = 0;
};

}  // namespace rotgpe::detail::hdf5
