#pragma once

// The paper's test equations and its vortex problem at their final times, in the original coordinates.
// Source: an independent NumPy solver in Lagrangian coordinates, converged in space and time. XMDS2 on the
// untransformed equation confirmed psi of the 2D test equations to 5e-13, 5e-10 and 3e-6 (160^2 points on
// [-12, 12)^2), and of the vortex problem to 1e-4 (256^2 points on [-14, 14)^2).

#include <complex>
#include <rotgpe/space/grid.hpp>
#include <vector>

namespace rotgpe::testing::solutions {

template <int Dim>
struct Solution {
  struct Value {
    typename Grid<Dim>::Lengths x;
    std::complex<double> psi;
  };

  double time;
  double uncertainty;  ///< the largest difference between two resolutions
  double mass;
  double kinetic_energy;
  double potential_energy;
  double density_squared;  ///< its integral
  double angular_momentum;
  double x1_x1;
  double x2_x2;
  double x1_x2;
  std::vector<Value> psi;
};

inline Solution<2> test2d_theta0() {
  return {.time = 4,
          .uncertainty = 4e-12,
          .mass = 3.173325912713344,
          .kinetic_energy = 1.6969764527447058,
          .potential_energy = 2.1482357917334762,
          .density_squared = 1.1371509919666667,
          .angular_momentum = 0.8254044848221282,
          .x1_x1 = 3.3690392963048916,
          .x2_x2 = 1.4863100234943203,
          .x1_x2 = 0.08198933186658117,
          .psi = {{{0, 0}, {-0.5886271045914004, 0.6084501699712279}},
                  {{1.25, 0}, {-0.36743630129570065, 0.45608343401586554}},
                  {{0, -1.25}, {-0.2714526655490135, 0.2473794759263164}},
                  {{1.25, 0.625}, {-0.41578922979320687, 0.2498476365609008}},
                  {{-1.875, 1.25}, {0.05590431833355991, 0.14008646939213956}},
                  {{2.5, 2.5}, {0.0016276843015761958, -0.007916086800378048}}}};
}

inline Solution<2> test2d_theta1() {
  return {.time = 4,
          .uncertainty = 4e-11,
          .mass = 3.1733259127133113,
          .kinetic_energy = 1.8920278813982747,
          .potential_energy = 2.748787909948136,
          .density_squared = 0.8894967781732296,
          .angular_momentum = 1.719445400376603,
          .x1_x1 = 5.244132643056721,
          .x2_x2 = 1.4870353669027567,
          .x1_x2 = 0.19054295031180532,
          .psi = {{{0, 0}, {0.6029034103193935, 0.4105336184744639}},
                  {{1.25, 0}, {0.4752809616207686, 0.38213081127997833}},
                  {{0, -1.25}, {0.20250344262237813, 0.2454596505941241}},
                  {{1.25, 0.625}, {0.24031070128443704, 0.44714477951673226}},
                  {{-1.875, 1.25}, {0.1892505724335663, -0.013753700392014595}},
                  {{2.5, 2.5}, {0.0012571657188525742, -0.011628549567194908}}}};
}

inline Solution<2> test2d_theta10() {
  return {.time = 4,
          .uncertainty = 7e-07,
          .mass = 3.1733259127131697,
          .kinetic_energy = 5.029328870542588,
          .potential_energy = 7.147338383863795,
          .density_squared = 0.5236388127456973,
          .angular_momentum = 6.858073073836827,
          .x1_x1 = 17.981887525316203,
          .x2_x2 = 1.9349088552258469,
          .x1_x2 = 3.315119094451175,
          .psi = {{{0, 0}, {0.3855541372467209, -0.40201685628451395}},
                  {{1.25, 0}, {0.4376232594523618, -0.25207606064919696}},
                  {{0, -1.25}, {0.14387386025612547, -0.11117029784852234}},
                  {{1.25, 0.625}, {0.4934887246602501, -0.09169969543521787}},
                  {{-1.875, 1.25}, {0.09976782111853194, -0.08507936960146495}},
                  {{2.5, 2.5}, {-0.010351731140825642, 0.01916136940993586}}}};
}

inline Solution<3> test3d_theta1() {
  return {.time = 4,
          .uncertainty = 2e-09,
          .mass = 5.624573734169669,
          .kinetic_energy = 4.345959288097367,
          .potential_energy = 6.2600588362656175,
          .density_squared = 1.0537573936223008,
          .angular_momentum = 2.484701650945327,
          .x1_x1 = 8.364913885423215,
          .x2_x2 = 2.6855004017249273,
          .x1_x2 = 0.24821760703041285,
          .psi = {{{0, 0, 0}, {0.4278111785417509, -0.5526069092828264}},
                  {{1.25, 0, 0.625}, {0.321273735448192, -0.37543469082366426}},
                  {{0, -1.25, 0}, {0.24888132894131484, -0.20487057227584168}},
                  {{1.25, 0.625, -1.25}, {0.2351167886010027, -0.09915369224515501}},
                  {{-1.875, 1.25, 0.625}, {-0.01370086908891224, -0.14992485006676512}}}};
}

inline Solution<2> vortex2d() {
  return {.time = 15,
          .uncertainty = 2e-05,
          .mass = 1.0000000000027773,
          .kinetic_energy = 1.282637103406267,
          .potential_energy = 4.3167198903125925,
          .density_squared = 0.024255793839293903,
          .angular_momentum = 2.5865461567028993,
          .x1_x1 = 8.612769056698841,
          .x2_x2 = 2.1675469335680058,
          .x1_x2 = 1.7259107589120706,
          .psi = {{{0, 0}, {1.1577341449686696e-06, -1.0205627975594378e-06}},
                  {{1.25, 0}, {-0.022631143481062866, -0.2068389906035464}},
                  {{0, -1.25}, {-0.1390410552743232, 0.07596417200328448}},
                  {{1.25, 0.625}, {0.04105189424924076, -0.2119280113502595}},
                  {{-1.875, 1.25}, {0.10844428443780346, 0.04442348737390057}},
                  {{2.5, 2.5}, {-0.05488958960324153, 0.010706877822263258}}}};
}

}  // namespace rotgpe::testing::solutions
