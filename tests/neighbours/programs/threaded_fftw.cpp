// A program whose own transforms use FFTW's threads.

#include "expect.hpp"

int main() {
  using namespace rotgpe;
  using neighbours::expect;
  expect(fftw_init_threads() != 0, "FFTW has threads");
  fftw_plan_with_nthreads(3);

  // FFTW hands every threaded loop to this function.
  int threaded_loops = 0;
  fftw_threads_set_callback(
      [](void* (*work)(char*), char* jobs, std::size_t job_bytes, int count, void* loops) {
        ++*static_cast<int*>(loops);
        for (int job = 0; job < count; ++job) work(jobs + job_bytes * static_cast<std::size_t>(job));
      },
      &threaded_loops);

  for (const Basis basis : {Basis::fourier, Basis::sine}) {
    neighbours::expect_sloshing(Grid<2>({64, 64}, {8.0, 8.0}, basis));
  }
  expect(threaded_loops == 0, "the library's plans run on one thread");

  std::vector<std::complex<double>> field(256 * 256);
  auto* values = reinterpret_cast<fftw_complex*>(field.data());
  fftw_plan own = fftw_plan_dft_2d(256, 256, values, values, FFTW_FORWARD, FFTW_ESTIMATE);
  fftw_execute(own);
  fftw_destroy_plan(own);
  expect(threaded_loops > 0 && fftw_planner_nthreads() == 3, "the program's plans keep their threads");
}
