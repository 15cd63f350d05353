#include "all_headers.hpp"

const std::mutex* planner_mutex_of_second_unit() { return &rotgpe::fftw_planner_mutex(); }
