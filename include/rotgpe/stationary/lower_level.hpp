#pragma once

#include <rotgpe/stationary/diagnostics.hpp>
#include <rotgpe/stationary/kinetic_filter.hpp>

namespace rotgpe::detail {

/// A small residual does not tell a minimum from a state that leaves a lower well empty, since tunnelling may
/// be far below any tolerance. This class looks for a level of H[psi] below mu. Where the energy is convex in
/// the density, a state without nodes and without such a level is the lowest.
///
/// It runs preconditioned conjugate gradients on A x = b, with A = H[psi] + W - (mu - margin) on the
/// complement of psi. They cannot shrink the residual's part along a negative eigenvector until they meet a
/// direction with <p, A p> < 0. So either the residual falls below that part of b, or p is the lower state. W
/// = 2 n |df/dn| is what the energy's Hessian adds: it vanishes in an empty well, and makes the full ones
/// converge fast. It holds four fields, and a step costs what one of the minimiser does.
template <int Dim, RealScalar Real>
class LowerLevel {
  using T = Time<Real>;
  using Complex = std::complex<Real>;

 public:
  /// Levels less than the goal's residual below mu do not count.
  LowerLevel(Functional<Dim, Real>& functional, const State<Dim, Real>& state,
             const Diagnostics<T>& diagnostics, const ResidualGoal<T>& margin)
      : functional_(functional),
        filter_(functional),
        psi_(state.values().data()),
        diagonal_(functional.template field<Real>()) {
    functional.write_nonlinearity(psi_, diagonal_.data());
    functional.for_ranges([&](int c, Index begin, Index end) {
      const auto level = static_cast<Real>(diagnostics.of(c).mu - margin.of(diagnostics.of(c)));
      for (Index i = begin; i < end; ++i) diagonal_[i] -= level;
    });
    for (const auto& part : diagnostics.components) scales_.push_back(part.scale);
  }

  /// Whether the state keeps away from some point where U + f < mu. One well is filled to its turning points.
  [[nodiscard]] bool leaves_room() const {
    constexpr T thin = T(0.01);  // of the peak density
    const Index size = functional_.grid().local_size();
    for (int c = 0; c < functional_.components(); ++c) {
      std::array<long double, 2> extremes{0, std::numeric_limits<T>::lowest()};  // the peak, and -least
      for (Index i = c * size; i < (c + 1) * size; ++i) {
        const long double density = squared_modulus(widened(psi_[i]));
        extremes[0] = std::max(extremes[0], density);
        if (height(i) < 0) extremes[1] = std::max(extremes[1], -density);
      }
      functional_.grid().distribution().maximum(extremes);
      if (-extremes[1] < thin * extremes[0]) return true;
    }
    return false;
  }

  /// The state with `share` of its mass moved to a lower level, if there is one. Calls `count` after each
  /// step.
  [[nodiscard]] std::optional<State<Dim, Real>> fill(T share, FunctionRef<void()> count) && {
    // As a sum over points. A state without nodes has more than 1 of b, and any other about 1.
    constexpr T exhausted = T(1e-3);
    constexpr int most_steps = 2000;
    State<Dim, Real> direction = functional_.empty_state();
    Complex* p = direction.values().data();
    Buffer<Complex> residual = functional_.template field<Complex>();
    Buffer<Complex> work = functional_.template field<Complex>();
    write_source(residual.data());
    add_stiffness(work.data());
    project(residual.data());
    T previous_product = 0;
    for (int step = 0; step < most_steps; ++step) {
      if (total(residual.data(), residual.data()) < exhausted * functional_.grid().cell_volume()) break;
      precondition(residual.data(), work.data());
      const T product = total(residual.data(), work.data());
      const auto kept = static_cast<Real>(step == 0 ? 0 : product / previous_product);
      previous_product = product;
      functional_.for_ranges([&](int /*c*/, Index begin, Index end) {
        for (Index i = begin; i < end; ++i) p[i] = work[i] + kept * p[i];
      });
      project(p);
      apply(p, work.data());
      count();
      const auto curvatures = functional_.overlap(p, work.data());
      if (std::any_of(curvatures.begin(), curvatures.end(), [](const auto& part) { return part[0] < 0; })) {
        mix(p, share, curvatures);
        return direction;
      }
      T curvature = 0;
      for (const auto& part : curvatures) curvature += part[0];
      if (curvature == 0) break;
      functional_.for_ranges(
          [&, length = static_cast<Real>(product / curvature)](int /*c*/, Index begin, Index end) {
            for (Index i = begin; i < end; ++i) residual[i] -= length * work[i];
          });
      project(residual.data());
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] Real height(Index i) const { return functional_.potential()[i] + diagonal_[i]; }

  T total(const Complex* a, const Complex* b) {
    T sum = 0;
    for (const auto& part : functional_.overlap(a, b)) sum += part[0];
    return sum;
  }

  /// b has the modulus 1 wherever a lower level is classically allowed. If that may have phases, b has those
  /// of a chirp, which spreads it over all wavenumbers.
  void write_source(Complex* source) {
    const Grid<Dim, Real>& grid = functional_.grid();
    const Index first = grid.slab().start * (grid.size() / grid.points()[0]);
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const T exchange = functional_.couplings().exchange(c);
      for (Index i = begin; i < end; ++i) {
        if (height(i) >= exchange) continue;
        const auto place = static_cast<double>(first + i + c * (grid.size() - grid.local_size()));
        source[i] = functional_.is_real() ? Complex(1) : Complex(std::polar(1.0, place * place));
      }
    });
  }

  /// W, from how f changes when one component has a quarter of its density.
  void add_stiffness(Complex* scratch) {
    const Index size = functional_.grid().local_size();
    Buffer<Real> f = functional_.template field<Real>();
    Buffer<Real> thinned = functional_.template field<Real>();
    functional_.write_nonlinearity(psi_, f.data());
    for (int c = 0; c < functional_.components(); ++c) {
      for (Index i = 0; i < f.size(); ++i) scratch[i] = i / size == c ? psi_[i] / Real(2) : psi_[i];
      functional_.write_nonlinearity(scratch, thinned.data());
      for (Index i = c * size; i < (c + 1) * size; ++i)
        diagonal_[i] += Real(8) / 3 * std::abs(f[i] - thinned[i]);
    }
  }

  /// out = A in, in units of each component's scale, but for the projection.
  void apply(const Complex* in, Complex* out) {
    functional_.apply_kinetic(in, out);
    functional_.add_pointwise(in, out);
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const auto per_scale = static_cast<Real>(1 / scales_[slot(c)]);
      for (Index i = begin; i < end; ++i) out[i] = per_scale * (out[i] + diagonal_[i] * in[i]);
    });
  }

  /// As the minimiser does for a change of the phase.
  void precondition(const Complex* in, Complex* out) {
    const auto damping = [&](int c, Index i) {
      return 1 / (1 + std::max(height(i), Real(0)) / static_cast<Real>(scales_[slot(c)]));
    };
    functional_.for_ranges([&](int c, Index begin, Index end) {
      for (Index i = begin; i < end; ++i) out[i] = std::sqrt(damping(c, i)) * in[i];
    });
    filter_.smooth(out, scales_);
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const auto stiffest = static_cast<Real>(functional_.kinetic().bandwidth(c) / scales_[slot(c)]);
      for (Index i = begin; i < end; ++i) {
        const Real square = damping(c, i);
        out[i] = std::sqrt(square) * out[i] + square / (1 + stiffest * square) * in[i];
      }
    });
  }

  /// Takes away the part along psi.
  void project(Complex* field) {
    const auto overlaps =
        functional_.pooled(functional_.template integrate<2>([&](int /*c*/, Index begin, Index end) {
          std::complex<T> sum = 0;
          for (Index i = begin; i < end; ++i) sum += times(std::conj(widened(psi_[i])), widened(field[i]));
          return std::array{sum.real(), sum.imag()};
        }));
    functional_.for_ranges([&](int c, Index begin, Index end) {
      const auto along = std::complex<T>(overlaps[slot(c)][0], overlaps[slot(c)][1]) / functional_.mass(c);
      for (Index i = begin; i < end; ++i) field[i] -= Complex(times(along, widened(psi_[i])));
    });
  }

  /// Turns p into the new state. Components whose curvature is not negative stay as they are.
  void mix(Complex* p, T share, const std::vector<std::array<T, 1>>& curvatures) {
    const auto lengths = functional_.overlap(p, p);
    functional_.for_ranges([&](int c, Index begin, Index end) {
      if (curvatures[slot(c)][0] >= 0) {
        std::copy(psi_ + begin, psi_ + end, p + begin);
        return;
      }
      const T kept = std::sqrt(1 - share);
      const T added = std::sqrt(share * functional_.mass(c) / lengths[slot(c)][0]);
      for (Index i = begin; i < end; ++i) {
        const auto old_part = kept * widened(psi_[i]);
        const auto new_part = added * widened(p[i]);
        p[i] =
            Complex(functional_.is_real() ? std::sqrt(squared_modulus(old_part) + squared_modulus(new_part))
                                          : old_part + new_part);
      }
    });
  }

  Functional<Dim, Real>& functional_;
  KineticFilter<Dim, Real> filter_;
  const Complex* psi_;
  Buffer<Real> diagonal_;  // what A adds to K + U + R
  std::vector<T> scales_;
};

}  // namespace rotgpe::detail
