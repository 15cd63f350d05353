"""Times two MPI ranks against one, and against the textbook loop on FFTW-MPI's own 3D transform."""

import os
import sys

from speed_results import measure, nanoseconds, print_table, ratio


def row(program: str, n: int) -> list[str]:
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    timings = measure("mpirun", *as_root, "-n", 2, program, n)
    return [f"{n}^3", nanoseconds(timings, "all_ranks"), ratio(timings, "one_rank", "all_ranks"),
            ratio(timings, "textbook", "all_ranks"), f"{timings['peak_shares'][0]:.2f}"]


if __name__ == "__main__":
    print_table("Two ranks", ["Grid", "ns per point", "One rank / two", "Textbook / ours",
                              "Peak memory of a rank, in slabs"], (row(sys.argv[1], n) for n in (128, 256)))
