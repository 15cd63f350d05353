#define CATCH_CONFIG_RUNNER
#include <rotgpe/mpi.hpp>

#include "support/catch.hpp"

#if __has_include(<catch2/catch_session.hpp>) && !defined(ROTGPE_CATCH2_V2)
#include <catch2/catch_session.hpp>
#endif

// Every rank runs every test, in the same order; mpirun fails if any rank does.
int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): an escape ends the whole job
  const rotgpe::mpi::Environment environment(argc, argv);
  Catch::Session session;
  session.configData().rngSeed = 1;
  return session.run(argc, argv);
}
