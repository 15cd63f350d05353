// One test for all terms: H is the energy's gradient, the linearisation is H's derivative, and the flow's
// derivative at 0 is -i H. It asks each term by itself, and then their sum as the engine and the observables
// use it.

#include "terms/spin_support.hpp"

namespace rotgpe::testing::terms::contract {

using namespace operators;
using detail::Domain;
using Field = Eigen::ArrayXcd;

/// A system's answers on whole fields.
struct Answers {
  std::function<Field(const Field&)> apply;
  std::function<double(const Field&)> energy;  ///< empty for a loss
  std::function<Field(const Field&, const Field&)> linearise;
  std::function<Field(const Field&, double)> flow;
};

double norm(const Field& field) { return std::sqrt(field.abs2().sum()); }

/// The derivative at 0, of fourth order.
template <class Function>
auto derivative(const Function& f, double h) -> decltype(f(h)) {
  return (8 * (f(h) - f(-h)) - (f(2 * h) - f(-2 * h))) / (12 * h);
}

void check_answers(const Answers& answers, const Field& psi, const Field& change) {
  const Field image = answers.apply(psi);
  const double slack = 1e-7 * norm(image);
  const auto apply_along = [&](double s) -> Field { return answers.apply(psi + s * change); };
  CHECK(norm(answers.linearise(psi, change) - derivative(apply_along, 1e-3)) <= slack);
  const auto flow = [&](double s) { return answers.flow(psi, s); };
  CHECK(norm(derivative(flow, 1e-4) + imaginary_unit * image) <= slack + 1e-10 * norm(psi));
  if (!answers.energy) return;
  const double slope = derivative([&](double s) { return answers.energy(psi + s * change); }, 1e-3);
  CHECK(std::abs(slope - 2 * (change.conjugate() * image).real().sum()) <= slack * norm(change));
}

/// A term sees any field as one in its own domain.
template <int Dim>
Answers answers_of(detail::Term<Dim, double>& term, detail::FieldOperator<Dim, double>& fields) {
  auto& hamiltonian = fields.hamiltonian();
  const int components = hamiltonian.components();
  const int axis = term.traits().domain == Domain::points ? Dim - 1 : 0;
  using Visit = std::function<void(const detail::Lines<Dim, double>&)>;
  // The first field of the lines is psi, the second the change, and the third the result.
  const auto sweep = [&term, &hamiltonian, components, axis](Field psi, Field change, const Visit& visit) {
    detail::Sweeper<Dim, double> sweeper(hamiltonian.setting().grid(), 3 * components, 1);
    Field result = Field::Zero(psi.size());
    term.read_field(psi.data());
    term.read_change(psi.data(), change.data());
    sweeper.bind({psi.data(), change.data(), result.data()}, components);
    const double scale = term.traits().domain == Domain::points ? 1 : sweeper.transform(axis).normalisation();
    sweeper.sweep(axis, [&](const detail::Batch<double>& batch) {
      visit({sweeper, axis, batch, batch.fields, scale});
    });
    return std::pair<Field, Field>(psi / scale, result);
  };
  const auto ask = [=, &term, &hamiltonian](const Field& psi, const Field& change, bool linearised) {
    term.prepare(hamiltonian.kick(), axis);
    return sweep(psi, change,
                 [&](const detail::Lines<Dim, double>& lines) {
                   for (Index i = 0; i < lines.batch.count; ++i) {
                     detail::Line<Dim, double> along = lines[i];
                     along.fields += components;
                     Field out = Field::Zero(components * along.size);
                     linearised ? term.linearise(lines[i], along, {out.data(), along.size})
                                : term.apply(lines[i], {out.data(), along.size});
                     for (int c = 0; c < components; ++c)
                       std::copy_n(&out[c * along.size], along.size, along.values(components + c));
                   }
                 })
        .second;
  };
  Answers answers;
  answers.apply = [=](const Field& psi) { return ask(psi, psi, false); };
  answers.linearise = [=](const Field& psi, const Field& change) { return ask(psi, change, true); };
  answers.flow = [=, &term, &hamiltonian](const Field& psi, double duration) {
    detail::TurnedKick<Dim, double> samples;
    samples.assign_share(hamiltonian.kick(), duration, false);
    term.prepare_flow(detail::after_phase, samples, axis);
    const auto flowed = sweep(psi, psi, [&](const auto& lines) { term.flow(detail::after_phase, lines); });
    term.prepare(hamiltonian.kick(), axis);
    return flowed.first;
  };
  if (term.traits().energy == detail::no_energy) return answers;
  answers.energy = [=, &term](const Field& psi) {
    double sum = 0;
    sweep(psi, psi, [&](const auto& lines) {
      for (Index i = 0; i < lines.batch.count; ++i) sum += term.energy(lines[i]);
    });
    return sum;
  };
  return answers;
}

template <int Dim, class E>
void check_contract(const E& equation, const Grid<Dim>& grid) {
  const State<Dim> state = moving_cloud(grid, equation.components());
  const Field psi = state.values();
  // As a multiple of psi, so that small steps are small for the outskirts too.
  SeededNumbers numbers(3);
  const Field change =
      psi.unaryExpr([&](Complex z) { return z * Complex(numbers.between(-1, 1), numbers.between(-1, 1)); });
  const auto state_of = [&](const Field& values) {
    return State(grid, state.clock(), values, equation.components());
  };

  const detail::Model<Dim, double> model(equation);
  detail::FieldOperator<Dim, double> fields(model, grid, 1);
  fields.hamiltonian().set_clock(state.clock());
  Solver solver(grid, equation);
  Answers sum;
  sum.apply = [&](const Field& in) {
    Field out(in.size());
    fields.apply(in.data(), out.data());
    return out;
  };
  sum.linearise = [&](const Field& in, const Field& along) {
    Field out(in.size());
    fields.hamiltonian().read_field(in.data());
    fields.linearise(in.data(), along.data(), out.data());
    return out;
  };
  sum.flow = [&](const Field& in, double duration) -> Field {
    State<Dim> flowing = state_of(in);
    solver.drift(flowing, duration);
    solver.kick(flowing, duration);
    return flowing.values();
  };
  if (E::properties.conserves_mass) {
    sum.energy = [&](const Field& in) {
      const auto found = observables(equation, state_of(in));
      return (found.energy - found.rotation_energy) / grid.cell_volume();
    };
  }
  check_answers(sum, psi, change);

  if (Dim > 1)
    fields.hamiltonian().add(
        std::make_unique<detail::RotationTerm<Dim, double>>(0.7, fields.hamiltonian().setting()));
  fields.hamiltonian().set_clock(state.clock());
  for (const auto& term : fields.hamiltonian().terms()) {
    CAPTURE(Dim, &term - fields.hamiltonian().terms().data());
    check_answers(answers_of(*term, fields), psi, change);
  }
}

template <int Dim>
Grid<Dim> tiny_grid(Basis basis) {
  typename Grid<Dim>::Indices points{};
  for (std::size_t l = 0; l < points.size(); ++l) points[l] = 8 + 3 * static_cast<Index>(l);
  return {points, first_of<Dim, double>({3, 3.5L, 4}), basis};
}

template <int Dim>
void check_every_term(Basis basis) {
  const Grid<Dim> grid = tiny_grid<Dim>(basis);
  const auto potentials =
      per_component(trap<Dim>(), trap<Dim>(1.3L, 1) + GaussianStirrer<Dim>(ramp, 0.8, {0.4})) +
      TabulatedPotential(
          grid, [](const Point<Dim>& x) { return std::cos(x.squaredNorm()); }, Symmetry::about_axis);
  const auto conservative = CubicNonlinearity(ramp) + CoupledNonlinearity({{1, -2}, {-2, 3}}) +
                            LeeHuangYang(ramp) +
                            RabiCoupling(Eigen::Matrix2cd{{0.3, Complex(1, 2)}, {Complex(1, -2), -0.5}}) +
                            Raman<Dim>{} + Twist<Dim>{1.5, 0.5} + LinewiseShift{0.4};
  const auto losses = OneBodyLoss(0.3) + ThreeBodyLoss(0.7) + AbsorbingLayer(1.5, 2.0);
  const auto symbols = dispersion<Dim>(
      [](const Point<Dim>& k, double t) { return ramp(t) * std::sqrt(1 + k.squaredNorm()); },
      [=](const Point<Dim>& k) { return basis == Basis::sine ? -k.squaredNorm() : k[0] + k.prod() / 3; });
  check_contract(Equation(Laplacian<Dim>{1, 2}, potentials, conservative), grid);
  check_contract(Equation(symbols, potentials, losses), grid);
  if constexpr (Dim == 2) {
    check_contract(
        Equation(symbols, potentials, GaussianKernel{} + DipolarInteraction<2>(ramp, {1, 2, 3}, 0.5)), grid);
  }
  if constexpr (Dim == 3)
    check_contract(Equation(symbols, potentials, DipolarInteraction<3>(0.6, {1, 2, 3})), grid);
}

TEST_CASE("every term's flow, H, energy and linearisation agree") {
  const Basis basis = GENERATE(Basis::fourier, Basis::sine);
  check_every_term<1>(basis);
  check_every_term<2>(basis);
  check_every_term<3>(basis);
}

/// Spin 1 and spin 2, and two components, whose matrices have a formula of their own.
template <int Dim>
void check_spin_terms() {
  const Grid<Dim> grid = tiny_grid<Dim>(Basis::fourier);
  const auto kinetic = [](const std::vector<double>& masses) {
    const auto s = [&](int axis) { return seeded_hermitian(static_cast<int>(masses.size()), axis); };
    if constexpr (Dim == 2) return Laplacian<2>(masses) + SpinOrbitCoupling<2>({s(0), s(1)});
    if constexpr (Dim == 3) return Laplacian<3>(masses) + SpinOrbitCoupling<3>({s(0), s(1), s(2)});
  };
  const auto beams = [](int components) {
    return driven<Dim>([first = seeded_hermitian(components, 5), second = seeded_hermitian(components, 6)](
                           const Point<Dim>& x, double t) {
      return scaled(first, std::cos(x[0] - t)) += scaled(second, x[Dim - 1]);
    });
  };
  const auto of_both = mixture_nonlinearity<2>(
      [](const auto& n, double t) {
        return std::array{t * n[1] / (1 + n[0]), t * std::log1p(n[0])};
      },
      [](const auto& n, double t) { return t * n[1] * std::log1p(n[0]); });
  check_contract(Equation(kinetic({1, 2}), trap<Dim>(), beams(2) + of_both), grid);
  if constexpr (Dim == 2) {
    check_contract(
        Equation(kinetic({1, 2, 3}), trap<2>(), beams(3) + SpinExchange<1>(ramp) + Zeeman<1>(0.3, ramp)),
        grid);
    check_contract(
        Equation(equal_masses<2>(5), trap<2>(), SpinExchange<2>(-0.7, ramp) + Zeeman<2>(ramp, 0.4)), grid);
  }
}

TEST_CASE("so do those of every term for spinors and mixtures") {
  check_spin_terms<2>();
  check_spin_terms<3>();
}

}  // namespace rotgpe::testing::terms::contract
