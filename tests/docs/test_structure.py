"""The headers are arranged as docs/architecture.md says, and docs/reference.md knows every public name."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = ROOT / "include" / "rotgpe"
HEADERS = sorted(LIBRARY.glob("*/**/*.hpp"))
DECLARATION = re.compile(r"\b(?:class|struct|concept|using) (?:ROTGPE_EXPORT )?(\w+)(?: [{=:]|;)"
                         r"|(\w+)\((?!\w+\))|(\w+) = \[")


def layers():
    table = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").split("## From")[0]
    return re.findall(r"^\| `(\w+)` \|", table, re.MULTILINE)


def public_names(header):
    """Declarations start in the first column, and are public unless a namespace `detail` is open."""
    namespaces = []
    for line in header.read_text(encoding="utf-8").splitlines():
        if opening := re.match(r"namespace ([\w:]+) \{", line):
            namespaces.append(opening[1])
        elif line.startswith("}  // namespace"):
            namespaces.pop()
        elif namespaces and "detail" not in "".join(namespaces) and re.match(r"[\w\[]", line):
            line = re.sub(r"^requires\(.*?\) ", "", line)
            if not line.startswith(("template", "requires")) and (found := DECLARATION.search(line)):
                yield next(name for name in found.groups() if name)


class Structure(unittest.TestCase):
    def test_includes_point_one_way(self):
        order = layers()
        for header in HEADERS:
            own = order.index(header.relative_to(LIBRARY).parts[0])
            for used in re.findall(r"#include <rotgpe/(\w+)/", header.read_text(encoding="utf-8")):
                self.assertLessEqual(order.index(used), own, f"{header.name} includes from {used}")

    def test_each_row_of_the_table_of_jobs_is_tested(self):
        page = (ROOT / "docs" / "operators.md").read_text(encoding="utf-8")
        catalogue = (ROOT / "tests" / "terms" / "catalogue.hpp").read_text(encoding="utf-8")
        self.assertEqual(re.findall(r"^\| ([^|]+) \| yes ", page, re.MULTILINE),
                         re.findall(r'row_of\(\s*"([^"]+)"', catalogue))

    def test_the_reference_lists_every_public_name(self):
        listed = set(re.findall(r"\w+", (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")))
        names = {name for header in HEADERS for name in public_names(header)}
        self.assertLessEqual({"Solver", "ground_state", "Basis", "Potential", "FileError"}, names)
        self.assertEqual(names - listed, set())
