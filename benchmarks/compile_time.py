"""How long examples/first_program.cpp takes to compile, relative to an empty program with Eigen/Core."""

import json
import shlex
import statistics
import subprocess
import sys
import time
from pathlib import Path

from speed_results import print_table

HERE = Path(__file__).resolve().parent
EMPTY = HERE / "compile_time.cpp"
FIRST = HERE.parent / "examples" / "first_program.cpp"
ROUNDS = 5


def main() -> None:
    build = Path(sys.argv[1]).parents[1]
    entries = json.loads((build / "compile_commands.json").read_text())
    command = shlex.split(next(entry["command"] for entry in entries if Path(entry["file"]) == EMPTY))
    compiler = command[:command.index("-o")] + ["-o", "/dev/null", "-c"]

    def seconds(*words: object) -> float:
        start = time.perf_counter()
        subprocess.run([*compiler, *map(str, words)], check=True)
        return time.perf_counter() - start

    rounds = [(seconds(EMPTY), seconds(FIRST), seconds(FIRST, "-DROTGPE_COMPILED_DOUBLE"))
              for _ in range(ROUNDS)]
    names = ("`<Eigen/Core>` alone", "The first program", "The same with `rotgpe::compiled`")
    print_table("Compile time", ["Program", "Seconds", "Ratio"],
                ([name, f"{statistics.median(times[k] for times in rounds):.1f}",
                  f"{statistics.median(times[k] / times[0] for times in rounds):.1f}"]
                 for k, name in enumerate(names)))


if __name__ == "__main__":
    main()
