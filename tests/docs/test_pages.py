"""The README and the manual quote code that is compiled, and their links lead somewhere."""

import re
import textwrap
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^ *```(?P<language>\S*)\n(?P<code>.*?)^ *```$", re.MULTILINE | re.DOTALL)


def quotes(code, source):
    """Whether the code is a run of the source's lines, indentation aside."""
    def lines(text):
        return "\n" + "".join(line.strip() + "\n" for line in text.splitlines())
    return bool(code.strip()) and lines(code) in lines(source)


def is_compiled(path):
    return (path.suffix in (".cpp", ".hpp") and "compile_errors" not in path.parts
            and path.parts[0] in ("benchmarks", "examples", "include", "tests") and (ROOT / path).is_file())


def code_problems(text):
    for block in FENCED.finditer(text):
        if block["language"] not in ("cpp", "c++", "cxx"):
            continue
        start = block["code"].partition("\n")[0]
        origin = re.search(r"<!-- from: (\S+) -->\s*\Z", text[:block.start()])
        if not origin:
            yield f"no <!-- from: FILE --> before: {start}"
        elif not is_compiled(Path(origin[1])):
            yield f"{origin[1]} is not a file that is compiled"
        elif not quotes(block["code"], (ROOT / origin[1]).read_text(encoding="utf-8")):
            yield f"{origin[1]} does not hold the block that starts with: {start}"


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ +(.*?) *$", FENCED.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def link_problems(text, page):
    prose = re.sub(r"`[^`]*`", "", FENCED.sub("", text))
    for target in re.findall(r'(?:\]\(|\bsrc="|\bhref="|^\[[^\]]+\]: )([^\s")]+)', prose, re.MULTILINE):
        if re.match(r"[a-z]+:", target):
            continue
        name, _, anchor = target.partition("#")
        path = (page.parent / name).resolve() if name else page
        if not path.exists() or ROOT not in (path, *path.parents):
            yield f"{target} is not in the project"
        elif anchor and path.suffix == ".md" and anchor not in anchors(path):
            yield f"{target} names no heading"


class Pages(unittest.TestCase):
    maxDiff = None

    def test_code_is_quoted_from_compiled_files(self):
        for page in PAGES:
            with self.subTest(page=page.name):
                self.assertEqual(list(code_problems(page.read_text(encoding="utf-8"))), [])

    def test_links_resolve(self):
        for page in PAGES:
            with self.subTest(page=page.name):
                self.assertEqual(list(link_problems(page.read_text(encoding="utf-8"), page)), [])

    def test_faults_are_found(self):
        page = textwrap.dedent("""\
            <!-- from: tests/main.cpp -->
            ```cpp
              #define CATCH_CONFIG_MAIN
            ```
            <!-- from: tests/main.cpp -->
            ```cpp
            #define CATCH_CONFIG
            ```
            ```cpp
            auto f = [](int) {};
            ```
            [there](LICENSE), [gone](docs/gone.md), [outside](..), [heading](#no-such-heading), `a[0](1)`
            """)
        self.assertEqual(len(list(code_problems(page))), 2)
        self.assertEqual(len(list(link_problems(page, PAGES[0]))), 3)
