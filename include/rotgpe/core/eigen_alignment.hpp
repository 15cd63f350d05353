#pragma once

// Eigen aligns and allocates its types by the instruction set, so -mavx or -march=native on only some files
// of a program gives one type two layouts. No header can prevent that, but it can have GNU ld warn of it:
// each file refers to a symbol for its own layout, and attaches a warning to the symbol for the other.

#include <Eigen/Core>

#if defined(__linux__) && defined(__x86_64__)

#define ROTGPE_WARN_IF_MIXED(own, other)                                                          \
  __asm__(".weak " own "\n.pushsection .rotgpe.layout\n.quad " own                                \
          "\n.popsection\n"                                                                       \
          ".pushsection .gnu.warning." other                                                      \
          "\n"                                                                                    \
          ".asciz \"rotgpe: files that align Eigen's types differently can crash or compute "     \
          "nonsense. Compile all with the same -m flags, or all with -DEIGEN_MAX_ALIGN_BYTES=64 " \
          "-DEIGEN_MAX_STATIC_ALIGN_BYTES=16\"\n.popsection")

// The symbols are only names, which nothing defines.
#if EIGEN_MAX_STATIC_ALIGN_BYTES > 16
ROTGPE_WARN_IF_MIXED("rotgpe_wide_matrices", "rotgpe_narrow_matrices");
#else
ROTGPE_WARN_IF_MIXED("rotgpe_narrow_matrices", "rotgpe_wide_matrices");
#endif

#if EIGEN_DEFAULT_ALIGN_BYTES > 16
ROTGPE_WARN_IF_MIXED("rotgpe_wide_arrays", "rotgpe_narrow_arrays");
#else
ROTGPE_WARN_IF_MIXED("rotgpe_narrow_arrays", "rotgpe_wide_arrays");
#endif

#undef ROTGPE_WARN_IF_MIXED
#endif
