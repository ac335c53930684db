"""Runs clang-tidy on C++ files in parallel, skipping those that have passed unchanged before.

Usage: tidy.py BUILD_DIRECTORY FILE...
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hebbline" / "tidy"
# For files that the build does not compile.
PLAIN_COMMAND = ["c++", "-std=c++20", f"-I{ROOT}/include", f"-I{ROOT}/src"]
GCC_ONLY = {"-fno-gnu-unique", "-Wno-dangling-reference", "-Wno-subobject-linkage"}
WIDE_KERNELS = {"-DHEBBLINE_ISA=avx2", "-DHEBBLINE_ISA=avx512"}


def read_commands(build: Path) -> dict[Path, list[str]]:
    """The compiler and its flags for each file; for a kernel, those of the baseline."""
    commands: dict[Path, list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        source = Path(entry["file"]).resolve()
        if source not in commands or "-DHEBBLINE_ISA=baseline" in words:
            commands[source] = [word for word in words[: words.index("-o")] if word not in GCC_ONLY]
    return commands


def units_of(sources: list[Path], commands: dict[Path, list[str]]) -> list[Path]:
    """What to check so as to cover each file once: the build's unit that has it, or else itself."""
    unit_with: dict[Path, Path] = {}
    for unit, command in commands.items():
        if unit.parent.name == "Unity" and not WIDE_KERNELS & set(command):
            for member in re.findall(r'#include "(.*)"', unit.read_text()):
                unit_with[Path(member)] = unit
    return list(dict.fromkeys(unit_with.get(source, source) for source in sources))


def output_of(command: list[str]) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def fingerprint(source: Path, command: list[str], checker: str) -> str:
    """Covers the file, the project's headers in it and the flags, but not where the checkout is."""
    rule = output_of([*command, "-MM", str(source)]).replace("\\\n", " ")
    described = " ".join([checker, str(source), *command]).replace(str(ROOT), "")
    digest = hashlib.sha256(described.encode())
    for dependency in shlex.split(rule)[1:]:
        digest.update(Path(dependency).read_bytes().replace(bytes(ROOT), b""))
    return digest.hexdigest()


def passes(source: Path, command: list[str], checker: str) -> bool:
    stamp = CACHE / fingerprint(source, command, checker)
    if stamp.exists():
        return True
    tidy = [
        "clang-tidy",
        "--quiet",
        f"--config-file={ROOT}/.clang-tidy",
        str(source),
        "--",
        *command[1:],
    ]
    done = subprocess.run(tidy, capture_output=True, text=True, check=False)
    if done.returncode == 0:
        stamp.touch()
    else:
        print(done.stdout + done.stderr, end="", flush=True)
    return done.returncode == 0


def main(build: str, *files: str) -> int:
    commands = read_commands(Path(build))
    checker = output_of(["clang-tidy", "--version"]) + (ROOT / ".clang-tidy").read_text()
    CACHE.mkdir(parents=True, exist_ok=True)
    sources = units_of([Path(file).resolve() for file in files], commands)
    with ThreadPoolExecutor(int(os.environ.get("JOBS") or os.cpu_count() or 1)) as pool:
        verdicts = list(
            pool.map(lambda file: passes(file, commands.get(file, PLAIN_COMMAND), checker), sources)
        )
    print(f"clang-tidy: {sum(verdicts)} of {len(verdicts)} units are clean")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
