#pragma once

#include <rotgpe/terms/field_operator.hpp>

namespace rotgpe::detail {

/// The matrix M(x) of the linear terms at the points that are no phases, read off what they make of each unit
/// vector. It keeps the diagonal, as a field only if that varies, and bounds on the rest.
template <int Dim, RealScalar Real>
class LinearCouplings {
  using Complex = std::complex<Real>;

 public:
  LinearCouplings() = default;

  /// The clock is set. Collective.
  explicit LinearCouplings(FieldOperator<Dim, Real>& fields)
      : size_(fields.sweeper().grid().local_size()),
        extremes_(slot(fields.hamiltonian().components()) * per_column) {
    if (!fields.hamiltonian().has_flows()) return;
    const int components = fields.hamiltonian().components();
    const auto& processes = fields.sweeper().grid().distribution();
    Buffer<Complex> unit;
    Buffer<Complex> column;
    processes.collectively([&] {
      unit = column = Buffer<Complex>(components * size_, "a ground state's work array");
      diagonal_ = Buffer<Real>(components * size_, "a coupling's diagonal");
    });
    for (int d = 0; d < components; ++d) {
      for (Index i = 0; i < unit.size(); ++i) unit[i] = i / size_ == d ? 1 : 0;
      fields.sweeper().read_lines(unit.data(), Dim - 1, [&](const Line<Dim, Real>& line) {
        fields.hamiltonian().apply_others(Domain::points, line,
                                          cleared(fields.on_line(column.data(), line), components, line.size),
                                          linear_terms);
      });
      read_column(d, components, column.data());
    }
    processes.maximum(extremes_);
    for (int d = 0; d < components; ++d) varies_ = varies_ || extreme(d, highest) != -extreme(d, lowest);
    if (!varies_) diagonal_ = {};
  }

  /// Whether the diagonal depends on x.
  [[nodiscard]] bool varies() const { return varies_; }

  /// M_cc at one of this process's points.
  [[nodiscard]] Real diagonal(int c, Index point) const {
    return varies_ ? diagonal_[c * size_ + point] : static_cast<Real>(extreme(c, highest));
  }

  /// The largest sum of |M_cd| over d != c.
  [[nodiscard]] Time<Real> exchange(int c) const { return static_cast<Time<Real>>(extreme(c, beside)); }

 private:
  /// The maxima over the grid of M_dd, of -M_dd, and of the sum beside it.
  enum Extreme : std::size_t { highest, lowest, beside, per_column };

  [[nodiscard]] long double extreme(int d, Extreme which) const {
    return extremes_[slot(d) * per_column + which];
  }

  void read_column(int d, int components, const Complex* column) {
    std::array<Real, per_column> most{std::numeric_limits<Real>::lowest(),
                                      std::numeric_limits<Real>::lowest()};
    for (Index i = 0; i < size_; ++i) {
      const Real own = diagonal_[d * size_ + i] = column[d * size_ + i].real();
      Real others = 0;
      for (int c = 0; c < components; ++c) others += c == d ? 0 : std::abs(column[c * size_ + i]);
      most = {std::max(most[highest], own), std::max(most[lowest], -own), std::max(most[beside], others)};
    }
    std::copy(most.begin(), most.end(), &extremes_[slot(d) * per_column]);
  }

  Index size_ = 0;
  std::vector<long double> extremes_;
  Buffer<Real> diagonal_;
  bool varies_ = false;
};

}  // namespace rotgpe::detail
