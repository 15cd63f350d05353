// What compile_time.py measures against: a program with Eigen and nothing else.
#include <Eigen/Core>

int main() {}
