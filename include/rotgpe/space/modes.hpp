#pragma once

// From a batch of lines to their modes and back.

#include <cmath>
#include <rotgpe/space/sweeper.hpp>

namespace rotgpe::detail {

/// The modes of the first `count` fields along the lines. They live in the batch's scratch space.
template <int Dim, RealScalar Real>
Lines<Dim, Real> modes_of(const Lines<Dim, Real>& lines, int count) {
  const AxisTransform<Real>& transform = lines.sweeper.transform(lines.axis);
  for (int f = 0; f < count; ++f) {
    transform.forward(lines.fields[f], lines.batch.spectra[f]);
    lines.batch.prefetcher->dose();
  }
  return {lines.sweeper, lines.axis, lines.batch, lines.batch.spectra, transform.normalisation()};
}

/// Writes the lines that those modes now stand for.
template <int Dim, RealScalar Real>
void restore_from_modes(const Lines<Dim, Real>& lines, int count) {
  for (int f = 0; f < count; ++f) {
    lines.sweeper.transform(lines.axis).backward(lines.batch.spectra[f], lines.fields[f]);
    lines.batch.prefetcher->dose();
  }
}

/// Modes for sums: by Parseval, that of |psi|^2 is then `scale` times that of |mode|^2.
template <int Dim, RealScalar Real>
Lines<Dim, Real> even_modes_of(const Lines<Dim, Real>& lines, int count) {
  const Lines<Dim, Real> modes = modes_of(lines, count);
  const Index n = lines.batch.length;
  const Real last = std::sqrt(lines.sweeper.transform(lines.axis).weight(n - 1) / modes.scale);
  for (int f = 0; f < count && last != 1; ++f) {
    for (Index i = 0; i < lines.batch.count; ++i) modes.fields[f][i * n + n - 1] *= last;
  }
  return modes;
}

enum class Transform {
  forward,   ///< normalised
  backward,  ///< its inverse
  unitary    ///< forward, keeping the sum of |psi|^2
};

/// Replaces the first `count` fields by their transforms along the lines.
template <int Dim, RealScalar Real>
void transform_lines(const Lines<Dim, Real>& lines, int count, Transform kind) {
  const Index size = lines.batch.count * lines.batch.length;
  const AxisTransform<Real>& transform = lines.sweeper.transform(lines.axis);
  if (kind == Transform::backward) {
    for (int f = 0; f < count; ++f) {
      transform.backward(lines.fields[f], lines.batch.scratch());
      std::copy_n(lines.batch.scratch(), size, lines.fields[f]);
    }
    return;
  }
  const Lines<Dim, Real> modes =
      kind == Transform::unitary ? even_modes_of(lines, count) : modes_of(lines, count);
  const Real factor = kind == Transform::unitary ? std::sqrt(modes.scale) : modes.scale;
  for (int f = 0; f < count; ++f) {
    for (Index j = 0; j < size; ++j) lines.fields[f][j] = factor * modes.fields[f][j];
  }
}

/// The same for the bound fields, along each axis from `first_axis` on.
template <int Dim, RealScalar Real>
void transform_axes(Sweeper<Dim, Real>& sweeper, int count, int first_axis, Transform kind) {
  for (int l = Dim - 1; l >= first_axis; --l) {
    sweeper.sweep(l, [&](const Batch<Real>& batch) {
      transform_lines<Dim, Real>({sweeper, l, batch}, count, kind);
    });
  }
}

}  // namespace rotgpe::detail
