#pragma once

#include <cstdint>
#include <optional>
#include <rotgpe/core/errors.hpp>
#include <vector>

namespace rotgpe {

struct DampingOptions {
  long double gamma = 0;
  /// Without one, each component's mass is held, or the total where a term moves mass between them.
  std::optional<long double> chemical_potential{};
  /// In place of that: one for each component.
  std::vector<double> component_chemical_potentials{};
};

struct ThermalOptions {
  long double gamma = 0;
  std::optional<long double> chemical_potential{};  ///< must be given, or else one for each component
  /// k_B T in the units of the energy. For a field of mass 1 that stands for N atoms, divide it by N.
  long double temperature = 0;
  long double cutoff = 0;  ///< only waves with |k| below it are kept
  std::uint64_t seed = 0;
  std::vector<double> component_chemical_potentials{};
};

namespace detail {

/// One for each component, or none if the mass is held.
inline std::vector<long double> checked_chemical_potentials(const std::optional<long double>& common,
                                                            const std::vector<double>& each, int components) {
  if (common && !each.empty())
    reject("chemical_potential and component_chemical_potentials are both given, but must not be");
  if (common)
    return std::vector<long double>(slot(components), require_finite("chemical_potential", *common));
  if (!each.empty() && each.size() != slot(components)) {
    reject("component_chemical_potentials has ", each.size(), " entries, but must have one for each of the ",
           components, " component(s)");
  }
  for (std::size_t c = 0; c < each.size(); ++c)
    require_finite(text("component_chemical_potentials[", c, "]"), each[c]);
  return {each.begin(), each.end()};
}

}  // namespace detail
}  // namespace rotgpe
