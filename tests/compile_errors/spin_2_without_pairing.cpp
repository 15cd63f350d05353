// expect: write SpinExchange<1>(exchange) or SpinExchange<2>(exchange, pairing)

#include <rotgpe/terms/spin_exchange.hpp>

const rotgpe::SpinExchange<2> collisions(1.0);
