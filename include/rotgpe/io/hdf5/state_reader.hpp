#pragma once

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

template <int Dim, RealScalar Real>
void read_slab(const Node& psi, State<Dim, Real>& state) {
  const Grid<Dim, Real>& grid = state.grid();
  if (grid.local_size() == 0) return;
  const ArrayShape shape = psi.shape();
  std::vector<hsize_t> start(shape.size());
  std::vector<hsize_t> count(shape.begin(), shape.end());
  start[shape.size() - Dim] = slot(grid.slab().start);
  count[shape.size() - Dim] = slot(grid.slab().count);
  const Handle in_file = psi.space(shape);
  psi.check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  psi.check(H5Dread(psi.id(), complex_type<Real>(psi.check),
                    psi.space(ArrayShape(count.begin(), count.end())), in_file, H5P_DEFAULT,
                    state.values().data()));
  require_finite_entries(psi.check.path, state.values().data(), grid, state.components());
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
  grid->distribution().collectively([&] {
    const Lock lock;
    read_slab(root->child("psi"), result.state);
    result.controller = controller_of(*root);
    result.parameters = parameters_of(*root);
  });
  return result;
}

}  // namespace detail::hdf5
}  // namespace rotgpe
