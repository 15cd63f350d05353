// The program behind examples/run: the cubic equation in a rotating harmonic trap, set up by flags.

#include <iostream>
#include <rotgpe/hdf5.hpp>
#include <rotgpe/png.hpp>

#include "simulation.hpp"

namespace simulate {

void print_help() {
  std::cout << "Usage: examples/run [FLAGS]\n\n"
               "Solves  i dpsi/dt = (-Laplacian/2 + sum gamma_l^2 x_l^2/2 - Omega L_z + theta |psi|^2) psi.\n"
               "The defaults, in brackets, are the paper's vortex problem. Ctrl-C or SIGTERM leaves a "
               "checkpoint.\n\n"
            << std::left;
  for (const Flag& flag : flags) {
    std::cout << "  --" << std::setw(29) << std::string(flag.name).append(" ").append(flag.placeholder)
              << flag.help << '\n';
  }
  std::cout << "\nMethods:\n";
  for_each_method([]<class M>(NamedMethod<M> method) {
    std::cout << "  " << std::setw(18) << method.name << "order " << M::order << ", "
              << M::transforms_per_step << " transforms a step\n";
  });
}

template <int Dim>
bool run_in(const Settings& settings) {
  if (settings.overwriting() && !settings.folder().results().empty()) {
    Simulation<Dim>(settings).rehearse();
    if (stop_signal != 0) return false;
  }
  return Simulation<Dim>(settings).run();
}

bool run(const Settings& settings) {
  if (settings.count("dimension") == 1) return run_in<1>(settings);
  if (settings.count("dimension") == 2) return run_in<2>(settings);
  return run_in<3>(settings);
}

}  // namespace simulate

int main(int argc, char** argv) {
  using namespace simulate;
  try {
    const Parameters given = parse_flags({argv + 1, argv + argc});
    if (given.contains("help")) {
      print_help();
      return 0;
    }
    catch_signals();
    return run(Settings(given)) ? 0 : 128 + stop_signal;
  } catch (const UsageError& error) {
    std::cerr << "Error: " << error.what() << "\nSee --help.\n";
    return 2;
  } catch (const std::exception& error) {
    std::cerr << "Error: " << error.what() << '\n';
    return 1;
  }
}
