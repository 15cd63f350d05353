"""check_output.py NAME COMMAND... runs a program, and compares what it prints with expected.json."""

import json
import re
import subprocess
import sys
from pathlib import Path


def main():
    name, *command = sys.argv[1:]
    expected = json.loads(Path(__file__).with_name("expected.json").read_text())[name]["numbers"]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    print(output, end="")
    found = [float(word) for word in re.findall(r"[^\s(),]+", output)][-len(expected):]
    faults = [f"{what} is {number}, but must be {value} +- {tolerance}"
              for number, (what, value, tolerance) in zip(found, expected, strict=True)
              if not abs(number - value) <= tolerance]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
