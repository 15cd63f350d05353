#pragma once

#include <rotgpe/terms/density_term.hpp>

namespace rotgpe {

/// A callable of an array of the components' densities, or of that and t.
template <class F, std::size_t Components, class Real>
concept DensitiesFunction = std::invocable < const F&,
        const std::array<Real, Components>
& > || std::invocable<const F&, const std::array<Real, Components>&, Real>;

namespace detail {

/// What mixture_nonlinearity() returns.
template <std::size_t Components, RealScalar Own, DensitiesFunction<Components, Own> Fields,
          DensitiesFunction<Components, Own> Energy>
class MixtureNonlinearity {
  static constexpr bool steady = std::invocable<const Fields&, const std::array<Own, Components>&>;
  static_assert(steady == std::invocable<const Energy&, const std::array<Own, Components>&>,
                "rotgpe: the energy density must take the same arguments as the mean fields");

 public:
  static constexpr Properties properties{.steady = steady};

  MixtureNonlinearity(Fields fields, Energy energy)
      : fields_(std::move(fields)), energy_(std::move(energy)) {}

  [[nodiscard]] static int components() { return Components; }

  /// phi_c = f_c(n_0, n_1, ..., t).
  template <int Dim, RealScalar Real>
  class TermOn final : public PhaseTerm<Dim, Real> {
    using T = Time<Real>;
    using Wide = std::common_type_t<Own, Real>;
    using Densities = std::array<Wide, Components>;

   public:
    TermOn(const MixtureNonlinearity& given, const Setting<Dim, Real>& setting)
        : PhaseTerm<Dim, Real>(setting, {.steady = steady, .between_points = true}), given_(given) {}

    void add_phase(const Line<Dim, Real>& psi, Strided<Real> phases) const override {
      for_samples<steady, Wide>(this->kick(), [&](T weight, auto... time) {
        for (Index j = 0; j < psi.size; ++j)
          add(weight, given_.fields_(densities(psi, j), time...), phases, j);
      });
    }

    [[nodiscard]] T energy(const Line<Dim, Real>& psi) const override {
      T sum = 0;
      for_samples<steady, Wide>(this->kick(), [&](T weight, auto... time) {
        for (Index j = 0; j < psi.size; ++j)
          sum += weight * static_cast<T>(given_.energy_(densities(psi, j), time...));
      });
      return sum;
    }

    /// By central differences in psi, which keep every density positive.
    void add_phase_change(const Line<Dim, Real>& psi, const Line<Dim, Real>& change,
                          Strided<Real> phases) const override {
      const Wide relative_step = relative_difference_step<Wide, Real>();
      for_samples<steady, Wide>(this->kick(), [&](T weight, auto... time) {
        for (Index j = 0; j < psi.size; ++j) {
          const Wide step = relative_step * length(psi, j) / length(change, j);
          const auto at = [&](Wide shift) {
            Densities n;
            for (std::size_t c = 0; c < Components; ++c)
              n[c] =
                  std::max(squared_modulus(value(psi, c, j) + shift * value(change, c, j)), least_density());
            return given_.fields_(n, time...);
          };
          auto difference = at(step);
          const auto behind = at(-step);
          for (std::size_t c = 0; c < Components; ++c) difference[c] -= behind[c];
          add(weight / static_cast<T>(2 * step), difference, phases, j);
        }
      });
    }

   private:
    static Wide least_density() { return positive_density<Wide>(Real(0)); }

    static std::complex<Wide> value(const Line<Dim, Real>& line, std::size_t c, Index j) {
      return line.values(static_cast<Index>(c))[j];
    }

    static Densities densities(const Line<Dim, Real>& line, Index j) {
      Densities n;
      for (std::size_t c = 0; c < Components; ++c)
        n[c] = std::max(squared_modulus(value(line, c, j)), least_density());
      return n;
    }

    static Wide length(const Line<Dim, Real>& line, Index j) {
      Wide square = 0;
      for (const Wide n : densities(line, j)) square += n;
      return std::sqrt(square);
    }

    template <std::copyable Values>
    static void add(T weight, const Values& fields, Strided<Real> phases, Index j) {
      static_assert(
          requires { requires std::tuple_size<Values>::value == Components; },
          "rotgpe: the mean fields must be a std::array with one number for each component");
      for (std::size_t c = 0; c < Components; ++c)
        phases[static_cast<Index>(c)][j] += static_cast<Real>(weight * static_cast<T>(fields[c]));
    }

    MixtureNonlinearity given_;
  };

 private:
  Fields fields_;
  Energy energy_;
};

}  // namespace detail

/// Any real function of all the components' densities n, which come as a std::array and are never quite 0.
/// `energy` gives the energy density, and `mean_fields` a std::array of its derivatives by each n_c, which is
/// what component c feels. Both take n, or (n, t), and may be called from several threads at once.
template <std::size_t Components, RealScalar Real = double, DensitiesFunction<Components, Real> Fields,
          DensitiesFunction<Components, Real> Energy>
requires(Components > 0) auto mixture_nonlinearity(Fields mean_fields, Energy energy) {
  return detail::MixtureNonlinearity<Components, Real, Fields, Energy>(std::move(mean_fields),
                                                                       std::move(energy));
}

}  // namespace rotgpe
