"""Promises about the tree, the set-up and the binary as a whole."""

import os
import platform
import re
import resource
import shutil
import subprocess

import pytest
from conftest import BINARY, ROOT

# A folder may include itself and those on earlier lines.
LAYERS = [
    ["hebbline"],
    ["core"],
    ["rules", "protocols"],
    ["playback"],
    ["cells"],
    ["engine"],
    ["system"],
    ["formats"],
    ["readers"],
    ["store", "plot"],
    ["distribute", "inference", "analysis", "export"],
    ["commands"],
    ["cli", "python"],
]
DEPTH = {folder: depth for depth, layer in enumerate(LAYERS) for folder in layer}


def sources():
    """Each C++ file of the product, with the layer that it is in."""
    for top in ["include", "src", "cli", "python"]:
        for path in (ROOT / top).rglob("*.[ch]pp"):
            parts = path.relative_to(ROOT).parts
            yield path, parts[1] if top in ("include", "src") else top


def test_includes_point_one_way():
    backwards = [
        f"{path.relative_to(ROOT)} includes {included}/"
        for path, layer in sources()
        for included in re.findall(r'#include "(\w+)/', path.read_text())
        if included != layer and not (ROOT / layer / included).is_dir()
        if DEPTH[included] >= DEPTH[layer]
    ]
    assert backwards == []


def test_only_the_command_line_prints():
    printing = re.compile(r"std::c(out|err)|fmt::print|\b(f?printf|f?puts)\(")
    printers = {layer for path, layer in sources() if printing.search(path.read_text())}
    assert printers == {"cli"}


def test_only_the_system_folder_calls_posix():
    headers = "unistd|fcntl|dlfcn|spawn|poll|iconv|dirent|pthread|termios|netdb|signal|strings"
    posix = re.compile(
        rf"#include <(csignal|({headers}|(sys|arpa|netinet)/\w+)\.h)>"
        r"|\b(fileno|fdopen|popen|setenv|mko?stemp|realpath|strcasecmp|(gm|local)time_r)\("
    )
    callers = {path.parent for path, _ in sources() if posix.search(path.read_text())}
    assert callers == {ROOT / "src/system"}


@pytest.mark.unsanitized
@pytest.mark.skipif(platform.system() != "Linux", reason="macOS does not enforce these limits")
@pytest.mark.parametrize(
    "limits",
    [
        {resource.RLIMIT_AS: 1 << 30},
        {resource.RLIMIT_DATA: 200 << 20},
        # There is memory to work in, but none for a second stack.
        {resource.RLIMIT_AS: 1 << 30, resource.RLIMIT_STACK: 1 << 30},
    ],
    ids=["address space", "data", "no thread"],
)
def test_a_run_does_with_the_threads_that_it_can_start(hebbline, limits):
    def restrict():
        for kind, most in limits.items():
            resource.setrlimit(kind, (most, most))

    job = (
        "run --rule kumar --protocol pairing --sweep lag_ms=-50:50:5 --sweep rate_hz=1:99:5".split()
    )
    done = subprocess.run(
        [BINARY, *job, "--threads", "64"], preexec_fn=restrict, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, hebbline.text(*job)), done.stderr


def test_every_package_that_cmake_names_is_installed_by_make():
    cmake = (ROOT / "cmake/dependencies.cmake").read_text()
    named = set(re.findall(r"^ *hebbline_need\(.* (\S+)\)$", cmake, re.MULTILINE))
    assert named
    assert named <= set((ROOT / "scripts/packages.txt").read_text().split())


@pytest.mark.unsanitized
@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 has several instruction sets")
@pytest.mark.skipif(not (shutil.which("qemu-x86_64") or os.environ.get("CI")), reason="needs qemu")
@pytest.mark.parametrize("processor", ["Nehalem", "Haswell"])
@pytest.mark.parametrize(
    "protocol", [["pairing", "--set", "pairs=3"], ["oscillation", "--set", "duration_s=1"]]
)
def test_older_processors_give_the_same_results(hebbline, processor, protocol):
    arguments = ["run", "--rule", "all", "--trials", "2", "--protocol", *protocol]
    emulated = subprocess.run(
        ["qemu-x86_64", "-cpu", processor, BINARY, *arguments],
        env={name: value for name, value in os.environ.items() if name != "HEBBLINE_ISA"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert emulated.returncode == 0, emulated.stderr
    changes = [float(line.split(",")[1]) for line in emulated.stdout.splitlines()[1:]]
    assert changes == pytest.approx(hebbline.column("dw", *arguments), rel=1e-6, abs=1e-9)


def pretend(folder, user, absent, tools=("apt-get",)):
    """A PATH with a Debian that lacks one package, whose tools only note what they are asked."""
    scripts = {
        "id": f"echo {user}",
        "dpkg-query": f'case "$*" in *" {absent}") exit 1 ;; esac; echo installed',
        **dict.fromkeys(tools, f'echo "$*" >>{folder}/asked'),
    }
    for name, script in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    for name in ["bash", "cut", "dirname", "env", "sh"]:
        (folder / name).symlink_to(shutil.which(name))
    (folder / "asked").touch()
    return {"PATH": folder}


def install_packages(folder, **machine):
    """Runs the set-up script, and returns it with what it asked of apt-get."""
    command = ["/bin/sh", ROOT / "scripts/install-packages", "build"]
    done = subprocess.run(command, env=pretend(folder, **machine), capture_output=True, text=True)
    return done, (folder / "asked").read_text().splitlines()


@pytest.mark.parametrize(
    ("user", "absent", "tools", "source"),
    [
        (0, "libtbb-dev", ["apt-get", "micromamba"], "debian"),
        (1000, "nothing", ["apt-get", "conda"], "debian"),
        (1000, "libtbb-dev", ["apt-get"], "debian"),
        (1000, "libtbb-dev", ["apt-get", "conda"], "conda"),
        (1000, "nothing", ["mamba"], "conda"),
        (0, "nothing", ["micromamba"], "conda"),
    ],
)
def test_make_chooses_a_source_of_packages_that_works(tmp_path, user, absent, tools, source):
    # A copy, since this checkout may have chosen already.
    scripts = shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    command = ["/bin/sh", scripts / "choose-packages", "build"]
    env = pretend(tmp_path, user, absent, tools)
    assert subprocess.check_output(command, env=env, text=True) == f"{source}\n"


@pytest.mark.parametrize("tools", [[], ["apt-get"]])
def test_set_up_with_neither_says_in_two_lines_what_to_do(tmp_path, tools):
    done, _ = install_packages(tmp_path, user=1000, absent="libtbb-dev", tools=tools)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 2)
    assert "Miniforge" in done.stderr


def test_set_up_installs_only_what_is_missing(tmp_path):
    done, (update, install) = install_packages(tmp_path, user=0, absent="libtbb-dev")
    assert done.returncode == 0
    assert update.startswith("update")
    assert [word for word in install.split() if word[0] != "-"] == ["install", "libtbb-dev"]


def test_set_up_leaves_alone_what_it_does_not_need(tmp_path):
    done, asked = install_packages(tmp_path, user=0, absent="qemu-user")
    assert (done.returncode, asked) == (0, [])


def test_set_up_without_root_names_the_packages(tmp_path):
    done, asked = install_packages(tmp_path, user=1000, absent="libtbb-dev")
    assert (done.returncode, asked) == (1, [])
    assert "apt-get install libtbb-dev\n" in done.stderr
