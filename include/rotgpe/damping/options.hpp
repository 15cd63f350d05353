#pragma once

#include <cstdint>
#include <optional>
#include <rotgpe/core/errors.hpp>
#include <vector>

namespace rotgpe {

/// For damped().
struct DampingOptions {
  long double gamma = 0;  ///< without a unit, as in 1 - i gamma
  /// Without one, each component's mass is held, or the total where a term moves mass between them.
  std::optional<long double> chemical_potential{};
  /// In place of that: one for each component.
  std::vector<double> component_chemical_potentials{};
  /// In place of both: holds only the total mass, by one mu(t). A driven_coupling needs one of the three.
  bool hold_total_mass = false;
};

/// For thermal().
struct ThermalOptions {
  long double gamma = 0;  ///< sets the noise too, so at 0 the temperature has no effect
  std::optional<long double> chemical_potential{};  ///< must be given, or else the next
  std::vector<double> component_chemical_potentials{};
  /// k_B T in the units of the energy. For a field of mass 1 that stands for N atoms, divide it by N.
  long double temperature = 0;
  long double cutoff = 0;  ///< only waves with |k| below it are kept
  std::uint64_t seed = 0;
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

/// What the options of both equations say of the reservoir.
struct Contact {
  long double gamma = 0;
  std::vector<long double> chemical_potentials{};  ///< empty if the mass is held
  bool holds_total_mass = false;
};

template <class Options>
requires std::same_as<Options, DampingOptions> || std::same_as<Options, ThermalOptions> Contact
checked_contact(const Options& options, int components) {
  Contact contact{require_non_negative("gamma", options.gamma),
                  checked_chemical_potentials(options.chemical_potential,
                                              options.component_chemical_potentials, components)};
  if constexpr (std::same_as<Options, DampingOptions>) contact.holds_total_mass = options.hold_total_mass;
  if (contact.holds_total_mass && !contact.chemical_potentials.empty())
    reject("hold_total_mass and a chemical potential are both given, but must not be");
  return contact;
}

}  // namespace detail
}  // namespace rotgpe
