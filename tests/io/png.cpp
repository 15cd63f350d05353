#include <rotgpe/png.hpp>

#include "io/scratch.hpp"
#include "support/catch.hpp"

namespace rotgpe::testing::files::pictures {

using detail::Colour;
using detail::ColourMap;

detail::Picture load(const std::filesystem::path& path) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  REQUIRE(png_image_begin_read_from_file(&image, path.c_str()) != 0);
  image.format = PNG_FORMAT_RGB;
  detail::Picture picture{image.width, image.height, 0, std::vector<Colour>(image.width * image.height)};
  REQUIRE(png_image_finish_read(&image, nullptr, picture.pixels.data(), 0, nullptr) != 0);
  return picture;
}

/// The number of pixels that are more than one level off level_at(right, up).
int wrong_pixels(const std::filesystem::path& path, const ColourMap& map, std::array<double, 2> window,
                 const std::function<double(double, double)>& level_at) {
  const detail::Picture picture = load(path);
  const auto centre = [](Index i, Index n) {
    return static_cast<double>(2 * i + 1 - n) / static_cast<double>(n);
  };
  int wrong = 0;
  for (Index i = 0; i < std::ssize(picture.pixels); ++i) {
    const double level = level_at(window[0] * centre(i % picture.width, picture.width),
                                  -window[1] * centre(i / picture.width, picture.height));
    const auto shows = [&](double k) {
      return picture.pixels[detail::slot(i)] == map[detail::slot((std::lround(k) + 256) % 256)];
    };
    if (!shows(std::floor(level)) && !shows(std::ceil(level))) ++wrong;
  }
  return wrong;
}

/// The inverse of what the library computes, with the forward matrices of Ottosson's article.
Eigen::Vector3d to_oklab(const Colour& colour) {
  const Eigen::Vector3d light = Eigen::Vector3d(colour[0], colour[1], colour[2]).unaryExpr([](double level) {
    return level / 255 <= 0.04045 ? level / 255 / 12.92 : std::pow((level / 255 + 0.055) / 1.055, 2.4);
  });
  const Eigen::Matrix3d to_cones{{0.4122214708, 0.5363325363, 0.0514459929},
                                 {0.2119034982, 0.6806995451, 0.1073969566},
                                 {0.0883024619, 0.2817188376, 0.6299787005}};
  const Eigen::Matrix3d to_lab{{0.2104542553, 0.7936177850, -0.0040720468},
                               {1.9779984951, -2.4285922050, 0.4505937099},
                               {0.0259040371, 0.7827717662, -0.8086757660}};
  return to_lab * (to_cones * light).unaryExpr([](double cone) { return std::cbrt(cone); });
}

TEST_CASE("the colour maps are perceptually uniform") {
  const auto spread_of_steps = [](const ColourMap& map, std::size_t stride, Index steps) {
    Eigen::ArrayXd lengths(steps);
    for (Index i = 0; i < steps; ++i) {
      const std::size_t from = detail::slot(i) * stride;
      lengths[i] = (to_oklab(map[(from + stride) % 256]) - to_oklab(map[from])).norm();
    }
    return lengths.maxCoeff() / lengths.minCoeff();
  };
  const ColourMap rising = detail::density_colours();
  const ColourMap cyclic = detail::phase_colours();
  CHECK(spread_of_steps(rising, 17, 15) < 1.1);
  CHECK(spread_of_steps(cyclic, 16, 16) < 1.1);
  for (std::size_t k = 0; k < 254; ++k) {
    CHECK(to_oklab(rising[k + 2])[0] > to_oklab(rising[k])[0]);
    CHECK(std::abs(to_oklab(cyclic[k])[0] - 0.74) < 0.003);
  }
}

double bump(double x, double centre) { return std::exp(-(x - centre) * (x - centre)); }

TEST_CASE("pictures show the original coordinates with x to the right and y up") {
  const Scratch scratch;
  const auto first = [](const Point<2>& xi) {
    const Point<2> x = rotation_matrix<2>(1.0) * xi;
    return std::polar(std::sqrt(bump(x[0], 1) * bump(x[1], 0.5)), x[0] - 2 * x[1]);
  };
  State state(Grid<2>({48, 50}, {8.0, 8.0}), 0.0, first, [&](const Point<2>& xi) { return first(-xi); });
  state.set_clock({0.0, 1.0});
  const std::array window{2.0, 1.5};
  const ColourMap colours = detail::density_colours();

  const double top =
      write_density_png(scratch / "one.png", state, {.half_widths = window, .pixels = 80, .component = 0});
  CHECK(std::abs(top - 1) < 2e-3);
  CHECK(load(scratch / "one.png").width == 80);
  CHECK(load(scratch / "one.png").height == 60);
  CHECK(wrong_pixels(scratch / "one.png", colours, window, [&](double x, double y) {
          return std::min(255.0, 255 * bump(x, 1) * bump(y, 0.5) / top);
        }) == 0);

  write_density_png(scratch / "all.png", state, {.half_widths = window, .pixels = 80, .max_density = 0.8});
  CHECK(wrong_pixels(scratch / "all.png", colours, window, [](double x, double y) {
          return std::min(255.0, 255 * (bump(x, 1) * bump(y, 0.5) + bump(x, -1) * bump(y, -0.5)) / 0.8);
        }) == 0);

  write_phase_png(scratch / "phase.png", state,
                  {.half_widths = window, .pixels = 80, .density_threshold = 1e-9});
  CHECK(wrong_pixels(scratch / "phase.png", detail::phase_colours(), window,
                     [](double x, double y) { return (x - 2 * y) * 128 / std::numbers::pi; }) == 0);
  write_phase_png(scratch / "phase.png", state, {.pixels = 32});
  CHECK(load(scratch / "phase.png").pixels.front() == Colour{});
}

TEST_CASE("pictures of 3D states show columns and slices along each axis") {
  const Scratch scratch;
  const Point<3> centre(0.8, -0.5, 0.3);
  State state(Grid<3>({24, 25, 22}, {6.5, 6.5, 6.0}), 0.0, [&](const Point<3>& xi) {
    return std::exp(-(rotation_matrix<3>(0.6) * xi - centre).squaredNorm() / 2);
  });
  state.set_clock({0.0, 0.6});
  const int along = GENERATE(0, 1, 2);
  const auto level = [&](double right, double up) {
    return 255 * bump(right, centre[along == 0 ? 1 : 0]) * bump(up, centre[along == 2 ? 1 : 2]);
  };
  const std::array window{3.0, 3.0};
  write_density_png(
      scratch / "column.png", state,
      {.half_widths = window, .pixels = 40, .along = along, .max_density = std::sqrt(std::numbers::pi)});
  CHECK(wrong_pixels(scratch / "column.png", detail::density_colours(), window, level) == 0);
  write_density_png(scratch / "slice.png", state,
                    {.half_widths = window,
                     .pixels = 40,
                     .along = along,
                     .slice = 0.1,
                     .max_density = bump(0.1, centre[along])});
  CHECK(wrong_pixels(scratch / "slice.png", detail::density_colours(), window, level) == 0);
}

TEST_CASE("a column density is right up to the walls") {
  constexpr double pi = std::numbers::pi;
  const Scratch scratch;
  const auto psi = [](double x, double y) { return std::sin(3 * pi * x) * std::cos(pi * y / 2); };
  State state(Grid<3>({8, 5, 2}, {1.0, 1.0, 0.5}, Basis::sine), 0.0,
              [&](const Point<3>& xi) { return psi(xi[0], xi[1]) * std::cos(pi * xi[2]); });
  state.set_clock({0.0, GENERATE(0.0, 0.5)});
  write_density_png(scratch / "column.png", state, {.pixels = 60, .max_density = 0.5});
  CHECK(wrong_pixels(scratch / "column.png", detail::density_colours(), {1, 1}, [&](double x, double y) {
          const Point<2> xi = rotation_matrix<2>(-state.angle()) * Point<2>(x, y);
          return xi.cwiseAbs().maxCoeff() > 1 ? 0 : 255 * std::pow(psi(xi[0], xi[1]), 2);
        }) == 0);
}

TEST_CASE("a side view shows all of a long box that has turned") {
  const Scratch scratch;
  State state(Grid<3>({40, 18, 18}, {11.0, 5.0, 5.0}), 0.0,
              [](const Point<3>& xi) { return std::sqrt(bump(xi[0], 6) * bump(xi[1], 0) * bump(xi[2], 0)); });
  state.set_clock({0.0, GENERATE(1.2, std::numbers::pi / 2)});
  const std::array window{4.0, 2.0};
  write_density_png(
      scratch / "side.png", state,
      {.half_widths = window, .pixels = 40, .along = 1, .max_density = std::sqrt(std::numbers::pi)});
  CHECK(wrong_pixels(scratch / "side.png", detail::density_colours(), window, [&](double x, double z) {
          return 255 * bump(x, 6 * std::cos(state.angle())) * bump(z, 0);
        }) == 0);
}

TEST_CASE("pictures refuse bad input and leave no file") {
  const Scratch scratch;
  const auto path = scratch / "a.png";
  State state(Grid<2>({8, 8}, {1.0, 1.0}), Clock{});
  CHECK_THROWS_WITH(write_density_png(path, state, {.pixels = 0}), mentions("pixels is 0"));
  CHECK_THROWS_WITH(write_density_png(path, state, {.half_widths = {{1.0, -1.0}}}),
                    mentions("half_widths[1] is -1"));
  CHECK_THROWS_WITH(write_density_png(path, state, {.along = 0}), mentions("along is 0"));
  CHECK_THROWS_WITH(write_density_png(path, state, {.slice = 0.0}), mentions("slice is 0"));
  CHECK_THROWS_WITH(write_phase_png(path, state, {.component = 1}), mentions("component is 1"));
  CHECK_THROWS_WITH(write_density_png(scratch / "no/a.png", state, {.pixels = 8}),
                    mentions("no/a.png") && mentions("No such file"));
  state.values()[3] = std::numeric_limits<double>::infinity();
  CHECK_THROWS_WITH(write_density_png(path, state), mentions("not finite"));
  CHECK(scratch.entries() == 0);
}

}  // namespace rotgpe::testing::files::pictures
