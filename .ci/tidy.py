"""tidy.py BUILD_DIRECTORY JOBS runs clang-tidy, with clang's warnings, on all of the project's C++ code.

Nearly all of its time goes into Eigen and the library's templates, whatever the file. So the sources are
merged into a few translation units, each program in a namespace of its own.
"""

import json
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TESTS = ROOT / "tests"


def includes_of(source: Path) -> list[str]:
    """The file's unconditional includes, to be read before a namespace opens."""
    lines = []
    for name in re.findall(r'^#include ([<"][^>"]+[>"])', source.read_text(), re.MULTILINE):
        beside = source.parent / name[1:-1]
        lines.append(f'#include "{beside}"' if name[0] == '"' and beside.exists() else f"#include {name}")
    return lines


def plain(sources: list[Path]) -> list[str]:
    return [f'#include "{source}"' for source in sources]


def wrapped(programs: list[Path]) -> list[str]:
    lines = [line for program in programs for line in includes_of(program)]
    # A short program may leave out main's return, and may end on an exception with its message.
    lines.append("#define main program_main")
    lines.append('#pragma clang diagnostic ignored "-Wreturn-type"')
    for number, program in enumerate(programs):
        # A namespace that the program shares with its headers now exists twice.
        shared = re.findall(r"^namespace ([\w:]+) \{", program.read_text(), re.MULTILINE)
        lines += [f"namespace {name} {{}}" for name in shared]
        lines.append(f"namespace program_{number} {{")
        lines += [f"namespace {name} {{ using namespace ::{name}; }}" for name in shared]
        lines += [*plain([program]), "}"]
    return lines


def translation_units() -> dict[str, list[str]]:
    """Left out are the files that must not compile, and the two lines of tests/main.cpp."""
    tops = (ROOT / "benchmarks", ROOT / "examples", TESTS)
    sources = sorted(path for top in tops for path in top.glob("**/*.cpp"))
    sources = [path for path in sources if path.parent not in (TESTS, TESTS / "compile_errors")]
    texts = {path: path.read_text() for path in sources}
    runners = [path for path in sources if "CATCH_CONFIG_RUNNER" in texts[path]]
    programs = [path for path in sources if "int main(" in texts[path] and path not in runners]
    rest = [path for path in sources if path not in programs + runners]
    tests = [path for path in rest if TESTS in path.parents]
    headers = sorted((ROOT / "include").glob("**/*.hpp"))
    # A program that replaces operator new cannot go into a namespace, so a unit holds only one, at its end.
    unwrapped = [path for path in programs if "operator new(" in texts[path]]
    return {
        "tests": plain(runners + tests),
        "programs": plain(headers + [path for path in rest if path not in tests])
        + wrapped([path for path in programs if path not in unwrapped]) + plain(unwrapped[:1]),
        **{path.stem: plain([path]) for path in unwrapped[1:]},
    }


def compiler_flags(build: Path) -> list[str]:
    """The include paths, definitions and warnings of all of the build's commands together."""
    flags = {"-std=c++20": None, "-fopenmp": None}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for word in shlex.split(entry["command"].replace("-isystem ", "-isystem")):
            if word.startswith(("-I", "-isystem", "-D", "-W")) and word != "-Werror":
                flags[word] = None
    return list(flags)


def main() -> int:
    build, jobs = Path(sys.argv[1]), int(sys.argv[2])
    flags = compiler_flags(build)

    def passes(unit: tuple[str, list[str]]) -> bool:
        name, lines = unit
        path = build / f"tidy_{name}.cpp"
        path.write_text("".join(f"{line}  // NOLINT(bugprone-suspicious-include)\n" for line in lines))
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(path), "--", *flags]
        result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        findings = result.stdout if result.returncode else "no findings"
        print(f"clang-tidy on the {name}: {findings}", flush=True)
        return result.returncode == 0

    with ThreadPoolExecutor(jobs) as pool:
        return 0 if all(list(pool.map(passes, translation_units().items()))) else 1


if __name__ == "__main__":
    sys.exit(main())
