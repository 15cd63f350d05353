#pragma once

#include <rotgpe/io/hdf5/field_checksum.hpp>
#include <rotgpe/io/hdf5/format.hpp>
#include <rotgpe/solver/step_controller.hpp>
#include <rotgpe/space/state.hpp>

namespace rotgpe {

/// All that a run needs to go on.
template <int Dim, RealScalar Real = double>
struct Checkpoint {
  State<Dim, Real> state;
  StepController controller{};  ///< for Solver::set_controller()
  Parameters parameters{};
};

namespace detail::hdf5 {

/// libhdf5 converts compounds by their members' names, and would leave those that it misses at 0.
template <RealScalar Real>
void require_complex_within(const Node& psi) {
  const Handle type = psi.check.own(H5Dget_type(psi.id()));
  for (const char* name : {"r", "i"}) {
    const int member = H5Tget_class(type) == H5T_COMPOUND ? H5Tget_member_index(type, name) : -1;
    if (member < 0)
      reject_file(psi.check.path, "is damaged: 'psi' must be complex, with the members r and i");
    const std::size_t bytes =
        H5Tget_size(psi.check.own(H5Tget_member_type(type, static_cast<unsigned>(member))));
    if (bytes > sizeof(Real)) {
      reject_file(psi.check.path, "holds ", precision_name(bytes), " values, but is read as ",
                  precision_name(sizeof(Real)), ", which would lose digits");
    }
  }
}

/// h5py has filters, such as LZF, that libhdf5 lacks.
inline void require_known_filters(const Node& psi) {
  const Handle options = psi.check.own(H5Dget_create_plist(psi.id()));
  for (unsigned i = 0; i < static_cast<unsigned>(psi.check(H5Pget_nfilters(options))); ++i) {
    std::array<char, 32> name{};
    const H5Z_filter_t filter =
        psi.check(H5Pget_filter2(options, i, nullptr, nullptr, nullptr, name.size(), name.data(), nullptr));
    if (H5Zfilter_avail(filter) > 0) continue;
    reject_file(psi.check.path, "is compressed with the filter ", filter, " (", name.data(),
                "), which this libhdf5 lacks; write 'psi' again with compression=\"gzip\" or without any, or "
                "set HDF5_PLUGIN_PATH");
  }
}

/// This process's share of one component, converted to `type`.
template <int Dim, RealScalar Real>
void read_slab(const Node& psi, const Grid<Dim, Real>& grid, int component, hid_t type, void* values) {
  const ArrayShape shape = psi.shape();
  std::vector<hsize_t> start(shape.size());
  std::vector<hsize_t> count(shape.begin(), shape.end());
  start[0] = slot(component);
  count[0] = 1;
  start[shape.size() - Dim] = slot(grid.slab().start);
  count[shape.size() - Dim] = slot(grid.slab().count);
  const Handle in_file = psi.space(shape);
  psi.check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  psi.check(H5Dread(psi.id(), type, psi.space(ArrayShape(count.begin(), count.end())), in_file, H5P_DEFAULT,
                    values));
}

template <int Dim, RealScalar Real>
void read_values(const Node& psi, State<Dim, Real>& state, FieldChecksum<Dim, Real>& checksum) {
  const Grid<Dim, Real>& grid = state.grid();
  const Handle wanted = complex_type<Real>(psi.check);
  const Handle stored = psi.check.own(H5Dget_type(psi.id()));
  const bool converts = psi.check(H5Tequal(wanted, stored)) == 0;
  for (int c = 0; c < state.components() && grid.local_size() > 0; ++c) {
    const std::span values(state.values(c).data(), slot(grid.local_size()));
    if (converts && psi.has("checksum")) {
      std::vector<std::byte> bytes(values.size() * H5Tget_size(stored));
      read_slab(psi, grid, c, stored, bytes.data());
      checksum.add(c, bytes);
    }
    read_slab(psi, grid, c, wanted, values.data());
    if (!converts) checksum.add(c, std::as_bytes(values));
  }
}

/// What the file lacks stays 0, which is a fresh start.
inline StepController controller_of(const Node& root) {
  StepController controller;
  if (!root.has_child("controller")) return controller;
  const Node group = root.child("controller");
  for_each_field(controller, [&](std::string_view field, long double& value) {
    const std::string name(field);
    if (group.has(name)) value = group.number<long double>(name);
  });
  return controller;
}

/// Reads the state that `open` finds, on the given grid or else on the file's own. Collective.
template <int Dim, RealScalar Real>
Checkpoint<Dim, Real> read_state(FunctionRef<Node()> open, std::optional<Grid<Dim, Real>> grid) {
  // One open file serves throughout, so a running job may replace it meanwhile.
  std::optional<Node> root;
  Clock<Time<Real>> clock;
  int components = 0;
  const auto inspect = [&] {
    const Lock lock;
    root.emplace(open());
    const Node psi = root->child("psi");
    require_complex_within<Real>(psi);
    require_known_filters(psi);
    if (grid) {
      require_grid(*root, *grid);
    } else {
      grid = grid_of<Dim, Real>(*root);
    }
    components = components_of_shape(root->check.path, psi.shape(), *grid);
    if (H5Dget_storage_size(psi.id()) == 0)
      reject_file(root->check.path, "is damaged: 'psi' was never written");
    clock = {root->number<Time<Real>>("time"), root->number<Time<Real>>("angle")};
  };
  grid ? grid->distribution().collectively(inspect) : inspect();
  Checkpoint<Dim, Real> result{State<Dim, Real>(*grid, clock, components)};
  grid->distribution().require_same("the file's time", clock.time);
  FieldChecksum checksum(*grid, components);
  grid->distribution().collectively([&] {
    const Lock lock;
    read_values(root->child("psi"), result.state, checksum);
  });
  const std::uint32_t found = checksum.total();
  grid->distribution().collectively([&] {
    const Lock lock;
    root->child("psi").require_checksum(found);
    require_finite_entries(root->check.path, result.state.values().data(), *grid, components);
    result.controller = controller_of(*root);
    result.parameters = parameters_of(*root);
  });
  return result;
}

}  // namespace detail::hdf5
}  // namespace rotgpe
