"""ThreadSanitizer on a parameter scan. It needs clang, whose OpenMP runtime tells it of its barriers."""

import platform

from building import BuildingTest, package


class ParameterScan(BuildingTest):
    def test_has_no_race(self):
        flags = ["-fsanitize=thread", "-fopenmp", "-gline-tables-only"]
        self.link(self.compile("parameter_scan.cpp", *flags, *package("hdf5-serial", "--cflags")), *flags,
                  "-lfftw3", *package("hdf5-serial", "--libs"))
        # FFTW and HDF5 are not instrumented, but their calls of malloc and memcpy show a missing lock.
        (self.scratch / "suppressions").write_text("called_from_lib:libomp.so\n")
        # With random addresses, older sanitizers crash on newer kernels.
        self.call("setarch", platform.machine(), "--addr-no-randomize", "./program",
                  TSAN_OPTIONS="halt_on_error=1 suppressions=suppressions")
