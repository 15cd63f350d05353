#pragma once

// Colour maps whose steps are equally long in Oklab, a space in which distance follows perceived difference.

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

namespace rotgpe::detail {

using Colour = std::array<std::uint8_t, 3>;
using ColourMap = std::array<Colour, 256>;

/// The matrices are from B. Ottosson, "A perceptual color space for image processing" (2020), public domain.
inline Colour srgb_from_oklab(const Eigen::Vector3d& lab) {
  const Eigen::Matrix3d to_cones{
      {1, 0.3963377774, 0.2158037573}, {1, -0.1055613458, -0.0638541728}, {1, -0.0894841775, -1.2914855480}};
  const Eigen::Matrix3d to_primaries{{4.0767416621, -3.3077115913, 0.2309699292},
                                     {-1.2684380046, 2.6097574011, -0.3413193965},
                                     {-0.0041960863, -0.7034186147, 1.7076147010}};
  const Eigen::Vector3d linear = to_primaries * (to_cones * lab).array().cube().matrix();
  const auto encode = [](double light) {
    const double value = light <= 0.0031308 ? 12.92 * light : 1.055 * std::pow(light, 1 / 2.4) - 0.055;
    return static_cast<std::uint8_t>(std::lround(255 * std::clamp(value, 0.0, 1.0)));
  };
  return {encode(linear[0]), encode(linear[1]), encode(linear[2])};
}

inline Eigen::Vector3d oklab(double lightness, double chroma, double hue_in_degrees) {
  const double hue = hue_in_degrees * std::numbers::pi / 180;
  return {lightness, chroma * std::cos(hue), chroma * std::sin(hue)};
}

/// From night blue through purple, red and orange to pale yellow, ever lighter and inside sRGB.
inline ColourMap density_colours() {
  const auto path = [](double t) {
    return oklab(0.14 + 0.83 * t, 0.04 + 0.02 * t + 0.11 * std::sin(std::numbers::pi * t), 270 + 195 * t);
  };
  constexpr std::size_t pieces = 4096;
  const auto at = [&](std::size_t piece) { return path(static_cast<double>(piece) / pieces); };
  std::vector<double> lengths{0};
  for (std::size_t i = 0; i < pieces; ++i) lengths.push_back(lengths.back() + (at(i + 1) - at(i)).norm());
  ColourMap map{};
  std::size_t piece = 0;
  for (std::size_t level = 0; level < map.size(); ++level) {
    while (piece < pieces && lengths[piece] < lengths.back() * static_cast<double>(level) / 255) ++piece;
    map[level] = srgb_from_oklab(at(piece));
  }
  return map;
}

/// A circle of hues of one lightness, so that no phase stands out. Entry k is for the phase 2 pi k / 256.
inline ColourMap phase_colours() {
  ColourMap map{};
  for (std::size_t k = 0; k < map.size(); ++k) {
    map[k] = srgb_from_oklab(oklab(0.74, 0.12, 25 + 360 * static_cast<double>(k) / 256));
  }
  return map;
}

}  // namespace rotgpe::detail
