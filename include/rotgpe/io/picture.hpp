#pragma once

// From a state to pixels.

#include <rotgpe/analysis/fields.hpp>
#include <rotgpe/analysis/plane.hpp>
#include <rotgpe/io/colour_maps.hpp>

namespace rotgpe {

/// The lower of the two axes shown runs to the right, and the other upwards.
struct PictureOptions {
  /// The window [-a, a] x [-b, b] in the original coordinates. By default, the size of the box.
  std::optional<std::array<double, 2>> half_widths{};
  /// On the longer side. Pixels are square, and show the spectral interpolant at their centres.
  int pixels = 512;
  /// In 3D, the axis of x along which one looks: 2 is the view from above.
  int along = 2;
  /// In 3D, show the plane at this coordinate on that axis. By default a density is integrated along the
  /// axis, and a phase is taken at 0.
  std::optional<double> slice{};
  /// By default the total density, or the first component's phase.
  std::optional<int> component{};
  /// The density with the lightest colour. By default, the highest in the picture.
  std::optional<double> max_density{};
  /// A phase is black where the density is below this fraction of that.
  double density_threshold = 1e-4;
};

namespace detail {

struct Picture {
  Index width = 0;
  Index height = 0;
  double max_density = 0;
  std::vector<Colour> pixels;  ///< row by row from the top
};

/// Every process ends up with the whole picture. All members are collective.
template <int Dim, RealScalar Real>
class Painter {
 public:
  Painter(const State<Dim, Real>& state, const PictureOptions& options)
      : options_(checked(options)), state_(state), window_(window(plane_grid(state.grid(), options.along))) {
    // Only the view from above shows planes that are also planes of the turned grid.
    if (options.along != 2 && state.angle() != 0) upright_ = resample(state, enclosing_grid(state));
  }

  [[nodiscard]] Picture paint_density() const {
    RealField<Real> total = RealField<Real>::Zero(window_.size());
    for (const int c : chosen_components(state_, options_.component)) {
      if (Dim == 3 && !options_.slice) {
        total += resample_density(column_density(c), window_);
      } else {
        total += resample(plane(c), window_).values().abs2();
      }
    }
    const double top = options_.max_density.value_or(static_cast<double>(total.maxCoeff()));
    const ColourMap colours = density_colours();
    return paint(top, [&](Index i) {
      const double level = top > 0 ? std::clamp(static_cast<double>(total[i]) / top, 0.0, 1.0) : 0;
      return colours[slot(std::lround(255 * level))];
    });
  }

  [[nodiscard]] Picture paint_phase() const {
    const State<2, Real> shown = resample(plane(options_.component.value_or(0)), window_);
    const auto psi = shown.values();
    const double top = options_.max_density.value_or(static_cast<double>(psi.abs2().maxCoeff()));
    const ColourMap colours = phase_colours();
    return paint(top, [&](Index i) {
      if (std::norm(psi[i]) <= options_.density_threshold * top) return Colour{};
      return colours[slot((std::lround(std::arg(psi[i]) * 128 / std::numbers::pi) + 256) % 256)];
    });
  }

 private:
  static const PictureOptions& checked(const PictureOptions& options) {
    constexpr int most_pixels = 16384;
    if (options.pixels < 1 || options.pixels > most_pixels) {
      reject("pixels is ", options.pixels, ", but must be from 1 to ", most_pixels);
    }
    if (options.along > 2 || options.along < (Dim == 3 ? 0 : 2)) {
      reject("along is ", options.along, ", but must be ", Dim == 3 ? "0, 1 or 2" : "2 for a 2D state");
    }
    if (Dim == 2 && options.slice) reject("slice is ", *options.slice, ", but must be unset for a 2D state");
    if (options.max_density) require_positive("max_density", *options.max_density);
    require_fraction("density_threshold", options.density_threshold);
    return options;
  }

  /// The points of a sine basis are the centres of equal cells.
  [[nodiscard]] Grid<2, Real> window(const Grid<2, Real>& box) const {
    std::array<Real, 2> half_widths = box.half_widths();
    for (std::size_t l = 0; options_.half_widths && l < 2; ++l) {
      half_widths[l] =
          require_positive(text("half_widths[", l, "]"), static_cast<Real>((*options_.half_widths)[l]));
    }
    const auto pixels = [&](Real half_width) {
      const Real share = half_width / std::max(half_widths[0], half_widths[1]);
      return std::max<Index>(1, std::lround(share * static_cast<Real>(options_.pixels)));
    };
    return {{pixels(half_widths[0]), pixels(half_widths[1])}, half_widths, Basis::sine};
  }

  [[nodiscard]] const State<Dim, Real>& source() const { return upright_ ? *upright_ : state_; }

  [[nodiscard]] State<2, Real> plane(int component) const {
    if constexpr (Dim == 2) {
      return gather_plane(state_, component);
    } else {
      return gather_slice(source(), component, options_.along, options_.slice.value_or(0));
    }
  }

  /// |psi|^2 has twice the wavenumbers of psi, so each layer is refined first. The processes take turns.
  [[nodiscard]] State<2, Real> column_density(int component) const {
    const auto& processes = state_.grid().distribution();
    const Axis<Real> axis = source().grid().axis(options_.along);
    const Grid<2, Real> fine = twice_as_fine(plane_grid(source().grid(), options_.along));
    RealField<long double> sums = RealField<long double>::Zero(fine.size());
    for (Index first = 0; first < axis.points; first += processes.ranks()) {
      std::optional<State<2, Real>> mine;
      for (Index layer = first; layer < std::min(first + processes.ranks(), axis.points); ++layer) {
        State<2, Real> gathered = gather_plane(source(), component, options_.along, layer);
        if (layer - first == processes.rank()) mine = std::move(gathered);
      }
      if (mine) sums += regrid(*mine, fine).values().abs2().template cast<long double>();
    }
    processes.sum({sums.data(), slot(sums.size())});
    State<2, Real> column(fine, source().time(), sums * static_cast<long double>(axis.spacing()));
    column.set_clock(source().clock());
    return column;
  }

  [[nodiscard]] Picture paint(double max_density, FunctionRef<Colour(Index)> colour_of_point) const {
    Picture picture{window_.points()[0], window_.points()[1], max_density, {}};
    picture.pixels.reserve(slot(window_.size()));
    for (Index y = picture.height - 1; y >= 0; --y) {
      for (Index x = 0; x < picture.width; ++x)
        picture.pixels.push_back(colour_of_point(x * picture.height + y));
    }
    return picture;
  }

  PictureOptions options_;
  const State<Dim, Real>& state_;
  Grid<2, Real> window_;
  std::optional<State<Dim, Real>> upright_;
};

}  // namespace detail
}  // namespace rotgpe
