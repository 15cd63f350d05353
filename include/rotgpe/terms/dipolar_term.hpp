#pragma once

#include <limits>
#include <memory>
#include <rotgpe/convolution/dipolar_table.hpp>
#include <rotgpe/operators/dipolar.hpp>
#include <rotgpe/terms/nonlocal_term.hpp>

namespace rotgpe::detail {

/// The kernel contact + k^T form k C(k) with the truncated C. One table serves every axis and angle, and a
/// kick's samples add up to one form.
template <int Dim, RealScalar Real, DipolarKernel N>
class DipolarTerm final : public NonlocalTerm<Dim, Real> {
  using T = Time<Real>;

 public:
  DipolarTerm(const N& dipoles, const Setting<Dim, Real>& setting)
      : NonlocalTerm<Dim, Real>(setting, dipoles.padding()),
        dipoles_(dipoles),
        tables_(setting.tables != nullptr ? *setting.tables : SharedCache()) {}

  void rehearse() const override {
    for (const auto& sample : this->kick().samples()) static_cast<void>(dipoles_.form(sample.pose.time));
  }

 private:
  void tabulate() override {
    const auto& cell = this->convolution().padded();
    const Slab modes = this->convolution().own_modes();
    SharedCache::Key key{std::numeric_limits<Real>::digits, sizeof(Real),
                         static_cast<long double>(modes.start), static_cast<long double>(modes.count),
                         dipoles_.transverse_width()};
    for (const Axis<Real>& axis : cell) {
      key.push_back(static_cast<long double>(axis.points));
      key.push_back(axis.half_width);
    }
    coulomb_.reset();
    coulomb_ = tables_.find_or_make(std::move(key), [&] {
      return TruncatedCoulomb<Real>(cell, dipoles_.transverse_width(), modes, this->threads());
    });
  }

  void prepare_kernel() override {
    DipolarForm<Dim> sum;
    for (const auto& [pose, weight] : this->kick().samples()) {
      const DipolarForm<Dim> now = dipoles_.form(pose.time);
      const SquareMatrix<Dim, long double> turn = pose.turn.template cast<long double>();
      const long double scale = weight * this->convolution().normalisation();
      sum.contact += scale * now.contact;
      sum.form += scale * product(transposed(turn), product(now.form, turn));
    }
    contact_ = static_cast<Real>(sum.contact);
    for (int l = 0; l < Dim; ++l) {
      for (int m = 0; m < Dim; ++m)
        form_[shape_slot<Dim>(l)][shape_slot<Dim>(m)] = static_cast<Real>(sum.form(l, m));
    }
  }

  void multiply(std::complex<Real>* line, Index j_y, Index j_z) const override {
    const auto& cell = this->convolution().padded();
    const Real k_y = this->wavenumbers(1)[j_y];
    const Real k_z = this->wavenumbers(2)[j_z];
    // The Nyquist mode has no sign, so it has no share in mixed derivatives.
    const Real odd_y = 2 * j_y == cell[1].points ? 0 : k_y;
    const Real odd_z = 2 * j_z == cell[2].points ? 0 : k_z;
    const Real constant = form_[1][1] * k_y * k_y + form_[2][2] * k_z * k_z + 2 * form_[1][2] * odd_y * odd_z;
    const Real linear = 2 * (form_[0][1] * odd_y + form_[0][2] * odd_z);
    const Real quadratic = form_[0][0];
    const Real contact = contact_;
    const Real* k = this->wavenumbers(0);
    const Real* coulomb = coulomb_->line(std::min(j_y, cell[1].points - j_y), j_z);
    const auto even = [&](Index j) { return contact + (constant + quadratic * k[j] * k[j]) * coulomb[j]; };
    const Index n = cell[0].points;
    line[0] *= even(0);
    for (Index j = 1; 2 * j < n; ++j) {
      const Real both = even(j);
      const Real odd = linear * k[j] * coulomb[j];
      line[j] *= both + odd;
      line[n - j] *= both - odd;
    }
    if (n % 2 == 0) line[n / 2] *= even(n / 2);
  }

  N dipoles_;
  SharedCache tables_;
  std::shared_ptr<const TruncatedCoulomb<Real>> coulomb_;
  Real contact_ = 0;
  std::array<std::array<Real, 3>, 3> form_{};  // in Lagrangian coordinates, on the axes of a BoxShape
};

}  // namespace rotgpe::detail
