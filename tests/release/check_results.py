"""check_results.py SOURCE COMMAND... checks an example of the first release against what it printed then.

results.json has each source's digest and output. `only` picks the lines that are results, rather than
advice or step counts. Before you change such an example, copy it to this directory.
"""

import hashlib
import json
import math
import re
import subprocess
import sys
from pathlib import Path

NUMBER = re.compile(r"(?<![\w^])-?\d+\.?\d*(?:e[-+]?\d+)?")
PRINTED = 2e-5  # relative; the examples print six digits
ZERO = 1e-6  # below this lie errors and drifts


def agree(line, released):
    pairs = zip(NUMBER.findall(line), NUMBER.findall(released))
    return (NUMBER.sub("#", line).split() == NUMBER.sub("#", released).split()
            and all(math.isclose(float(a), float(b), rel_tol=PRINTED, abs_tol=ZERO) for a, b in pairs))


def main():
    source = Path(sys.argv[1])
    released = json.loads(Path(__file__).with_name("results.json").read_text())[source.stem]
    if hashlib.sha256(source.read_text().encode()).hexdigest() != released["sha256"]:
        sys.exit(f"{source} is not as released. Keep the released one in {Path(__file__).parent}.")
    output = subprocess.run(sys.argv[2:], check=True, stdout=subprocess.PIPE, text=True).stdout
    print(output, end="")
    lines = [line for line in output.splitlines() if released.get("only", "") in line]
    pairs = zip(lines, released["output"], strict=True)
    sys.exit("\n".join(f'"{line}" was "{then}"' for line, then in pairs if not agree(line, then)) or None)


if __name__ == "__main__":
    main()
