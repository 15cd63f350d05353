// expect: Eigen::RowMajor>, or pass matrix.transpose()
#include <rotgpe/space/state.hpp>

void run(const rotgpe::Grid<2>& grid, Eigen::MatrixXcd& psi) {
  const rotgpe::State state = rotgpe::borrow_state(grid, 0.0, psi);
}
