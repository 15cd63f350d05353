#pragma once

#include <numbers>
#include <rotgpe/hdf5.hpp>
#include <rotgpe/rotgpe.hpp>

#include "settings.hpp"

namespace simulate {

template <int Dim>
auto make_equation(const Settings& settings) {
  using namespace rotgpe;
  return Equation(Laplacian<Dim>{},
                  RotatingQuadraticPotential<Dim>(settings.per_axis<double, Dim>("gamma"),
                                                  Rotation(settings.number("omega"))),
                  CubicNonlinearity(settings.number("theta")));
}

/// The paper's vortex, or in 1D the Gaussian alone, with mass 1.
template <int Dim>
std::complex<double> default_start(const rotgpe::Point<Dim>& x) {
  const double gaussian = std::exp(-x.squaredNorm() / 2) / std::pow(std::numbers::pi, Dim / 4.0);
  if constexpr (Dim == 1) {
    return gaussian;
  } else {
    return std::complex(x[0], x[1]) * gaussian;
  }
}

/// Names the flags that would fit an array of another shape.
inline void require_shape_of_grid(const std::filesystem::path& path,
                                  const rotgpe::detail::ArrayShape& points) {
  namespace detail = rotgpe::detail;
  const detail::ArrayShape shape = detail::NpyReader<double>(path).header().shape;
  detail::ArrayShape one_component = points;
  one_component.insert(one_component.begin(), 1);
  if (shape == points || shape == one_component || shape.empty() || shape.size() > 3) return;
  std::string list;
  for (const rotgpe::Index extent : shape) list += (list.empty() ? "" : ",") + std::to_string(extent);
  detail::reject_file(path, "holds the shape ", detail::shape_text(shape), ", but the grid has ",
                      detail::shape_text(points),
                      shape.size() == points.size() ? detail::shape_remedy(shape, points) : "",
                      "; its own grid takes --dimension ", shape.size(), " --points ", list);
}

template <int Dim>
rotgpe::Checkpoint<Dim> starting_point(const Settings& settings) {
  using namespace rotgpe;
  const Grid<Dim> grid(settings.per_axis<Index, Dim>("points"), settings.per_axis<double, Dim>("half-width"));
  if (settings.resuming()) return read_checkpoint(settings.folder().checkpoint(), grid);
  if (!settings.has("initial")) return {State(grid, 0.0, default_start<Dim>)};
  require_shape_of_grid(settings.text("initial"), detail::field_shape(grid, 1));
  return {read_npy_state(settings.text("initial"), grid)};
}

}  // namespace simulate
