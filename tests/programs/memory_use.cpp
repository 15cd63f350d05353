// The library allocates nothing per step, and reports an allocation that fails. This is a program of its own
// because it replaces operator new. FFTW's own buffers are not counted.
#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <iostream>
#include <new>
#include <rotgpe/rotgpe.hpp>
#include <string_view>

namespace {

std::atomic<long> allocations = 0;

void* allocate(std::size_t bytes, std::size_t alignment = alignof(std::max_align_t)) noexcept {
  constexpr std::size_t all_memory = std::size_t{1} << 30U;
  ++allocations;
  return bytes > all_memory ? nullptr : std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
}

void* or_throw(void* memory) { return memory != nullptr ? memory : throw std::bad_alloc(); }

// Inlined into a delete expression, free() would draw a warning from gcc.
[[gnu::noinline]] void release(void* memory) noexcept { std::free(memory); }

}  // namespace

void* operator new(std::size_t bytes) { return or_throw(allocate(bytes)); }
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept { return allocate(bytes); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return or_throw(allocate(bytes, static_cast<std::size_t>(alignment)));
}
void* operator new(std::size_t bytes, std::align_val_t alignment, const std::nothrow_t& /*tag*/) noexcept {
  return allocate(bytes, static_cast<std::size_t>(alignment));
}
void operator delete(void* memory) noexcept { release(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { release(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { release(memory); }
void operator delete(void* memory, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
  release(memory);
}

namespace {

using namespace rotgpe;

int failures = 0;

void expect(bool condition, std::string_view what) {
  std::cout << (condition ? "ok      " : "FAILED  ") << what << '\n';
  if (!condition) ++failures;
}

template <class Work>
long allocations_in(const Work& work) {
  const long before = allocations;
  work();
  return allocations - before;
}

template <int Dim, class E, class M>
void check_steps(std::string_view name, const Grid<Dim>& grid, const E& equation, M method) {
  std::cout << name << '\n';
  State state(grid, 0, [](const auto& x) { return std::exp(-x.squaredNorm() / 2); });
  Solver solver(grid, equation, method, {.threads = 2, .planning = Planning::estimate});
  const auto advance = [&](auto steps, auto... observer) {
    return allocations_in([&] { solver.advance(state, state.time() + 0.25, steps, observer...); });
  };
  const auto observer = [](const State<Dim>& /*now*/) {};

  expect(advance(Steps{2}) > 0, "the first call's allocations are counted");
  expect(advance(Steps{40}) == advance(Steps{2}), "40 steps allocate no more than 2");
  expect(advance(Steps{40}, observer) == advance(Steps{2}, observer), "nor do they with an observer");
  auto values = state.values();
  expect(allocations_in([&] { state.set_clock(solver.step(values, state.clock(), 0.01)); }) == 0,
         "a single step allocates nothing");
}

template <class Work>
void check_refusal(std::string_view size, const Work& work) {
  std::string message = "nothing was thrown";
  try {
    work();
  } catch (const std::bad_alloc& error) {
    message = error.what();
  }
  expect(message.find(size) != std::string::npos && message.find("fewer points") != std::string::npos,
         message);
}

void check_all() {
  const Grid<2> plane({135, 128}, {8.0, 8.0});
  const RotatingQuadraticPotential<2> trap({0.8, 1.2}, Rotation(0.5));
  const Equation cubic(Laplacian<2>{}, trap, CubicNonlinearity(1.0));
  check_steps("The cubic equation", plane, cubic, Splitting<Rkn6>{});

  const Grid<3> box({12, 15, 16}, {4.0, 4.0, 4.0});
  const Rotation<double> spin_up([](double t) { return t * t; }, [](double t) { return 2 * t; });
  const Equation own(Laplacian<3>{},
                     rotating_potential<3>([](const auto& x, double t) { return t * x[0]; }, spin_up) +
                         TabulatedPotential(
                             box, [](const auto& x) { return x.norm(); }, Symmetry::about_axis),
                     DensityNonlinearity([](double n) { return n * n; }));
  check_steps("A user's operators", box, own, Bbk<Rkn6>{});

  check_refusal("100000 x 100000 x 100000", [] {
    return State(Grid<3>({100'000, 100'000, 100'000}, {1.0, 1.0, 1.0}), Clock<>{});
  });
  check_refusal("GB", [&] { return Solver(Grid<2>({1, Index{1} << 40U}, {1.0, 1.0}), cubic).transforms(); });
}

}  // namespace

int main() {
  check_all();
  return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
