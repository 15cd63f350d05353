#pragma once

// Pictures of states. Links rotgpe::png.

#include <png.h>

#include <rotgpe/io/atomic_file.hpp>
#include <rotgpe/io/picture.hpp>

namespace rotgpe {
namespace detail {

/// libpng's simplified interface neither prints nor jumps.
inline void write_png(const std::filesystem::path& path, const Picture& picture) {
  static_assert(sizeof(Colour) == 3);
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = static_cast<png_uint_32>(picture.width);
  image.height = static_cast<png_uint_32>(picture.height);
  image.format = PNG_FORMAT_RGB;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::vector<std::byte> bytes(size);
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, picture.pixels.data(), 0, nullptr) == 0) {
    reject_file(path, "cannot be written: libpng says \"", std::string(image.message), '"');
  }
  write_whole_file(path, {bytes.data(), size});
}

}  // namespace detail

/// |psi|^2 in the original coordinates; in 3D the column density, or a slice. Colours rise linearly from 0.
/// Returns the density that has the lightest one. An existing file is replaced atomically.
template <int Dim, RealScalar Real>
requires(Dim > 1) double write_density_png(const std::filesystem::path& path, const State<Dim, Real>& state,
                                           const PictureOptions& options = {}) {
  const auto& processes = state.grid().distribution();
  detail::Picture picture;
  processes.collectively([&] { picture = detail::Painter(state, options).paint_density(); });
  detail::on_first_rank(processes, [&] { detail::write_png(path, picture); });
  return picture.max_density;
}

/// arg psi in the original coordinates; in 3D on a slice. From 0 upwards the hues are red, yellow, green,
/// cyan at pi, blue and purple.
template <int Dim, RealScalar Real>
requires(Dim > 1) void write_phase_png(const std::filesystem::path& path, const State<Dim, Real>& state,
                                       const PictureOptions& options = {}) {
  const auto& processes = state.grid().distribution();
  detail::Picture picture;
  processes.collectively([&] { picture = detail::Painter(state, options).paint_phase(); });
  detail::on_first_rank(processes, [&] { detail::write_png(path, picture); });
}

}  // namespace rotgpe
