#pragma once

#include <rotgpe/operators/function_potential.hpp>
#include <rotgpe/operators/mixtures.hpp>
#include <rotgpe/terms/matrix_algebra.hpp>

namespace rotgpe {
namespace detail {

/// H is a Hermitian matrix M(x, t) at every point. A derived class evaluates it.
template <int Dim, RealScalar Real>
class DrivenTerm : public Term<Dim, Real> {
 public:
  using T = Time<Real>;
  using Complex = std::complex<Real>;

  DrivenTerm(const Setting<Dim, Real>& setting, bool depends_on_time)
      : Term<Dim, Real>(setting, {.energy = coupling_part,
                                  .linear = true,
                                  .steady = !depends_on_time && !setting.turns,
                                  .between_points = true,
                                  .mixes_components = setting.components > 1}),
        grid_(setting.grid()),
        algebra_(setting),
        zeros_(algebra_.entries()),
        lines_(setting.template scratch<Real>(algebra_.entries())),
        batches_(setting.sweeper.threads(), algebra_.entries() + 1, setting.sweeper.largest_batch()),
        held_(slot(setting.sweeper.threads())) {}

  void start(const Frame<T>& frame) final { try_at(frame.template pose<Dim>(frame.start.time)); }

  void rehearse() const final {
    for (const auto& sample : this->kick().samples()) try_at(sample.pose);
  }

  void prepare_flow(Side side, const TurnedKick<Dim, T>& samples, int /*axis*/) final {
    flows_[side] = &samples;
    std::fill(held_.begin(), held_.end(), Held{});
  }

  /// The flows on the two sides of a phase mostly share one time, and then the matrices too.
  void flow(Side side, const Lines<Dim, Real>& psi) const final {
    const TurnedKick<Dim, T>& samples = *flows_[side];
    const bool is_single = has_one_matrix(samples);
    if (is_single && samples.weight == 0) return;
    const Index size = psi.batch.count * psi.batch.length;
    const Strided<Real> entries = batches_.of(psi.batch.thread);
    const Held wanted = is_single ? Held{psi.batch.first, samples.pose().time} : Held{};
    if (std::exchange(held_[slot(psi.batch.thread)], wanted) != wanted || !is_single) {
      for (Index i = 0; i < psi.batch.count; ++i)
        write(psi[i], samples, 1, {entries.first + i * psi.batch.length, entries.stride});
    }
    const auto weight = static_cast<Real>(is_single ? samples.weight : 1);
    Line<Dim, Real> all = psi[0];
    all.size = size;
    algebra_.mix({{entries.first, entries.stride}, weight, zeros_.data()}, 1, all);
    const Real* means = entries[algebra_.mean()];
    if (std::all_of(means, means + size, [](Real mean) { return mean == 0; })) return;
    Real* phase = cleared<Real>({entries[algebra_.entries()]}, 1, size)[0];
    kernels<Real>().add_scaled(phase, weight, means, size);
    for (int c = 0; c < this->components(); ++c) kernels<Real>().rotate(all.values(c), phase, size);
  }

  void apply(const Line<Dim, Real>& psi, Strided<Complex> out) const final {
    algebra_.add_product(matrices_on(psi), psi, out);
  }

  [[nodiscard]] T energy(const Line<Dim, Real>& psi) const final {
    return algebra_.expectation(matrices_on(psi), psi);
  }

  void linearise(const Line<Dim, Real>& /*psi*/, const Line<Dim, Real>& change,
                 Strided<Complex> out) const final {
    apply(change, out);
  }

 private:
  /// The batch whose matrices a thread holds.
  struct Held {
    Index first_line = -1;
    T time = 0;

    bool operator==(const Held&) const = default;
  };

  /// entries += weight M, as in a MatrixLine. Throws unless M is finite, Hermitian and of the right size.
  virtual void add_matrices(const Line<Dim, Real>& line, const Pose<Dim, T>& pose, T weight,
                            Strided<Real> entries) const = 0;

  [[nodiscard]] bool has_one_matrix(const TurnedKick<Dim, T>& kick) const {
    return this->traits().steady || kick.samples().size() == 1;
  }

  /// The sum of weight M over the samples; if they have one matrix, that times `single_weight`.
  void write(const Line<Dim, Real>& line, const TurnedKick<Dim, T>& kick, T single_weight,
             Strided<Real> entries) const {
    cleared(entries, static_cast<int>(algebra_.entries()), line.size);
    if (has_one_matrix(kick)) return add_matrices(line, kick.pose(), single_weight, entries);
    for (const auto& [pose, weight] : kick.samples()) add_matrices(line, pose, weight, entries);
  }

  [[nodiscard]] MatrixLine<Real> matrices_on(const Line<Dim, Real>& line) const {
    const Strided<Real> entries = lines_.of(line.thread);
    write(line, this->kick(), this->kick().weight, entries);
    return {{entries.first, entries.stride}, 1, zeros_.data()};
  }

  /// Raises most mistakes before the state changes, at a point that is near the centre but on no axis, and
  /// the same on all ranks.
  void try_at(const Pose<Dim, T>& pose) const {
    Line<Dim, Real> point{.axis = Dim - 1, .size = 1, .origin = Point<Dim, Real>::Zero()};
    for (int l = 0; l < Dim; ++l)
      point.origin[l] = grid_.axis(l).coordinate((9 + l) * grid_.axis(l).points / 16);
    const Real along = std::exchange(point.origin[Dim - 1], Real(0));
    point.xi = &along;
    add_matrices(point, pose, 0, lines_.of(0));
  }

  const Grid<Dim, Real>& grid_;
  MatrixAlgebra<Dim, Real> algebra_;
  Buffer<Real> zeros_;
  Scratch<Real> lines_;
  Scratch<Real> batches_;  // the entries, and a phase
  mutable std::vector<Held> held_;
  std::array<const TurnedKick<Dim, T>*, 2> flows_{};
};

/// What driven_coupling() returns.
template <int Dim, RealScalar Own, SpaceTimeFunction<Dim, Own> Function>
class DrivenCoupling {
  using Result = decltype(call_at(std::declval<const Function&>(), std::declval<Point<Dim, Own>>(), Own{}));
  static_assert(std::derived_from<Result, Eigen::PlainObjectBase<Result>>,
                "rotgpe: a driven coupling must return an Eigen matrix, and no expression, which may refer "
                "to temporaries that are gone; "
                "give the function a return type, as in -> Eigen::Matrix2cd");
  static_assert(int{Result::RowsAtCompileTime} == int{Result::ColsAtCompileTime},
                "rotgpe: a driven coupling must return a square matrix");

 public:
  explicit DrivenCoupling(Function function) : function_(std::move(function)) {}

  [[nodiscard]] static int components() requires(Result::RowsAtCompileTime != Eigen::Dynamic) {
    return Result::RowsAtCompileTime;
  }

  template <int GridDim, RealScalar Real>
  class TermOn final : public DrivenTerm<GridDim, Real> {
    static_assert(GridDim == Dim, "rotgpe: the driven coupling and the grid differ in dimension");

    using T = Time<Real>;
    using Wide = std::common_type_t<Own, Real>;
    using Position = Point<Dim, Wide>;

   public:
    TermOn(const DrivenCoupling& coupling, const Setting<Dim, Real>& setting)
        : DrivenTerm<Dim, Real>(setting, std::invocable<const Function&, const Position&, Wide>),
          function_(coupling.function_) {}

   private:
    void add_matrices(const Line<Dim, Real>& line, const Pose<Dim, T>& pose, T weight,
                      Strided<Real> entries) const override {
      for_turned_points<Wide>(line, pose, [&](Index j, const Position& x, Wide t) {
        const auto matrix = call_at(function_, x, t);
        const auto size = static_cast<int>(matrix.rows());
        if (size != this->components() || matrix.cols() != size || !is_surely_hermitian(matrix))
          require_valid(matrix, x, t);
        MatrixAlgebra<Dim, Real>::pack(size, matrix, [&](Index entry, auto value) {
          entries[entry][j] += static_cast<Real>(weight * static_cast<T>(value));
        });
      });
    }

    /// A quick test, which is stricter than require_hermitian().
    template <EigenDense Matrix>
    static bool is_surely_hermitian(const Matrix& matrix) {
      using Part = typename Eigen::NumTraits<typename Matrix::Scalar>::Real;
      const Index size = matrix.rows();
      Part defect = 0;
      Part total = 0;
#pragma GCC unroll 3
      for (Index row = 0; row < size; ++row) {
#pragma GCC unroll 3
        for (Index column = 0; column <= row; ++column) {
          const std::complex<Part> below = matrix(row, column);
          const std::complex<Part> above = matrix(column, row);
          defect += std::abs(below.real() - above.real()) + std::abs(below.imag() + above.imag());
          total += std::abs(below.real()) + std::abs(below.imag());
        }
      }
      return is_finite(total + defect) &&
             defect * static_cast<Part>(size * size) <= 8 * hermitian_epsilon<Part> * total;
    }

    template <EigenDense Matrix>
    [[gnu::cold]] void require_valid(const Matrix& matrix, const Position& x, Wide t) const {
      std::string name = text("at t = ", t, " and x = (", x[0]);
      for (int l = 1; l < Dim; ++l) name += text(", ", x[l]);
      name += "), the driven coupling";
      if (matrix.rows() != this->components() || matrix.cols() != this->components()) {
        reject(name, " is ", matrix.rows(), " x ", matrix.cols(),
               ", but must have a row and a column for each of the ", this->components(), " component(s)");
      }
      require_hermitian(name, matrix);
    }

    Function function_;
  };

 private:
  Function function_;
};

}  // namespace detail

/// Adds sum_d M(c, d) psi_d to the equation of component c. `matrix` is a callable of (x, t) or of x, in the
/// original coordinates, and returns M as a Hermitian Eigen matrix, best of a fixed size. It is called for
/// every point of every kick, possibly from several threads at once.
template <int Dim, RealScalar Real = double, SpaceTimeFunction<Dim, Real> Function>
requires detail::SupportedDimension<Dim>
auto driven_coupling(Function matrix) {
  return detail::DrivenCoupling<Dim, Real, Function>(std::move(matrix));
}

/// A mistake, and its remedy.
template <int Dim, RealScalar Real = double, class Function>
requires(!SpaceTimeFunction<Function, Dim, Real>) auto driven_coupling(Function /*matrix*/) {
  static_assert(SpaceTimeFunction<Function, Dim, Real>,
                "rotgpe: a driven coupling takes (const Point<Dim>& x, double t) or x alone, also if it is "
                "the same everywhere");
}

}  // namespace rotgpe
