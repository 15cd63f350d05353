#pragma once

// What the library is measured against, on FFTW_MEASURE plans and one thread.

#include <fftw3.h>

#include <complex>
#include <limits>
#include <memory>

#include "problem.hpp"

namespace benchmark {

using Complex = std::complex<double>;
using Field = rotgpe::detail::Buffer<Complex>;
using Plan = std::shared_ptr<fftw_plan_s>;

inline Plan owned(fftw_plan plan) { return {plan, fftw_destroy_plan}; }

inline fftw_complex* raw(Field& field) { return reinterpret_cast<fftw_complex*>(field.data()); }

/// A field with a forward and an inverse in-place transform.
struct TransformPair {
  Field field;
  Plan forward;
  Plan backward;

  template <int Dim>
  explicit TransformPair(const rotgpe::Grid<Dim>& grid) : field(grid.size()) {
    const std::vector<int> n(grid.points().begin(), grid.points().end());
    forward = owned(fftw_plan_dft(Dim, n.data(), raw(field), raw(field), FFTW_FORWARD, FFTW_MEASURE));
    backward = owned(fftw_plan_dft(Dim, n.data(), raw(field), raw(field), FFTW_BACKWARD, FFTW_MEASURE));
  }

  TransformPair(Field values, Plan to_modes, Plan to_values)
      : field(std::move(values)), forward(std::move(to_modes)), backward(std::move(to_values)) {}
};

/// The transforms alone, on zeros, which they do not make grow.
template <int Dim>
Contestant bare_pair(const rotgpe::Grid<Dim>& grid) {
  const auto pair = std::make_shared<TransformPair>(grid);
  std::fill_n(pair->field.data(), grid.size(), Complex{});
  const Index count = repetitions(grid.size(), 2);
  return {"bare_pair", static_cast<double>(count * grid.size()), [=] {
            for (Index i = 0; i < count; ++i) {
              fftw_execute(pair->forward.get());
              fftw_execute(pair->backward.get());
            }
          }};
}

/// Transform, stored kinetic phases, inverse, and std::polar on a stored potential. On a distributed grid the
/// plans give the modes with the first two axes swapped, which leaves the phases of a cube as they are.
template <int Dim>
Contestant textbook_loop(const rotgpe::Grid<Dim>& grid, const std::shared_ptr<TransformPair>& pair) {
  constexpr double h = step_length / 11;  // as long as the library's mean stage
  const Index size = grid.local_size();
  const rotgpe::Axis<double> axis = grid.axis(0);
  const auto kinetic = std::make_shared<Field>(size);
  const auto potential = std::make_shared<rotgpe::detail::Buffer<double>>(size);
  const rotgpe::Point<Dim> gamma(frequencies.data());
  for (Index i = 0; i < size; ++i) {
    double k_squared = 0;
    Index rest = grid.slab().start * (grid.size() / axis.points) + i;
    for (int l = 0; l < Dim; ++l, rest /= axis.points)
      k_squared += std::pow(axis.wavenumber(rest % axis.points), 2);
    (*kinetic)[i] = std::polar(1 / static_cast<double>(grid.size()), -h * k_squared / 2);
    (*potential)[i] = grid.lagrangian_point(i).cwiseProduct(gamma).squaredNorm() / 2;
  }
  std::copy_n(initial_state(grid).values().data(), size, pair->field.data());
  const Index count = repetitions(3 * grid.size(), 2);
  return {"textbook", static_cast<double>(count * grid.size()), [=] {
            Complex* psi = pair->field.data();
            for (Index stage = 0; stage < count; ++stage) {
              fftw_execute(pair->forward.get());
              for (Index i = 0; i < size; ++i) psi[i] *= (*kinetic)[i];
              fftw_execute(pair->backward.get());
              for (Index i = 0; i < size; ++i) {
                psi[i] *= std::polar(1.0, -h * ((*potential)[i] + theta * std::norm(psi[i])));
              }
            }
          }};
}

/// A forward and an inverse 1D transform for each axis, on lines that never leave the cache. It takes the
/// fastest batch of lines, out of place.
inline Contestant in_cache_floor(int dimension, int n) {
  Contestant fastest;
  double best = std::numeric_limits<double>::max();
  for (const int lines : {1, 2, 4, 8}) {
    const auto values = std::make_shared<Field>(lines * n);
    const auto modes = std::make_shared<Field>(lines * n);
    const auto plan = [&](Field& from, Field& to, int sign) {
      return owned(fftw_plan_many_dft(1, &n, lines, raw(from), nullptr, 1, n, raw(to), nullptr, 1, n, sign,
                                      FFTW_MEASURE));
    };
    const Plan forward = plan(*values, *modes, FFTW_FORWARD);
    const Plan backward = plan(*modes, *values, FFTW_BACKWARD);
    std::fill_n(values->data(), values->size(), Complex{});
    const Index count = repetitions(values->size());
    const auto work = [values, modes, forward, backward, count] {
      for (Index i = 0; i < count; ++i) {
        fftw_execute(forward.get());
        fftw_execute(backward.get());
      }
    };
    const double time = median({seconds_of(work), seconds_of(work), seconds_of(work)});
    if (time < best) fastest = {"floor", static_cast<double>(count * values->size()) / dimension, work};
    best = std::min(best, time);
  }
  return fastest;
}

}  // namespace benchmark
