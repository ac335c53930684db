"""Flags, messages, exit statuses, terminals, pipes and signals."""

import os
import pty
import re
import resource
import signal
import subprocess

import pytest
from conftest import BINARY

PAIRING = ["run", "--rule", "pair", "--protocol", "pairing"]
MANY_ROWS = [*PAIRING, "--set", "pairs=1", "--sweep", "lag_ms=-50:50:0.004"]
ENDLESS = ["run", "--rule", "cd", "--protocol", "oscillation", "--trials", "1e8", "--threads", "1"]


def test_version(hebbline):
    assert re.fullmatch(r"hebbline \d+\.\d+\.\d+\n", hebbline.text("--version"))


def test_every_command_has_help_with_examples(hebbline):
    section = hebbline.text("--help").split("Commands:")[1].split("Examples:")[0]
    commands = re.findall(r"^  (\w+)", section, re.MULTILINE)
    assert {"run", "list", "show"} <= set(commands)
    for command in commands:
        assert f"hebbline {command}" in hebbline.text(command, "--help").split("Examples:")[1]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], "Usage"),
        (["rnu"], "Did you mean 'run'"),
        (["--rule", "cd"], "expected a command"),
        (["run", "--protocl", "pairing"], "'--protocol'"),
        (["run", "--rule", "--protocol", "pairing"], "--rule needs a value"),
        ([*PAIRING, "--set"], "--set needs a value"),
        ([*PAIRING, "-o"], "--output needs a value"),
        ([*PAIRING, "--seed=", "--quiet"], "--seed needs a value"),
        ([*PAIRING, "--set", "pairs"], "KEY=VALUE"),
        ([*PAIRING, "--set", "pairs=3", "lag_ms=5"], "its own --set"),
        ([*PAIRING, "--protocol", "motif"], "more than once"),
        ([*PAIRING, "--trials", "0"], "--trials"),
        ([*PAIRING, "--trials", "2.5"], "--trials"),
        ([*PAIRING, "--seed", "-1"], "--seed"),
        ([*PAIRING, "--threads", "many"], "--threads"),
        (["list", "rule", "protocol"], "hebbline list"),
        (["show"], "hebbline show NAME"),
        (["completion", "csh"], "bash, zsh or fish"),
        ([*ENDLESS, "-o", "table.xlsx"], ".csv, .json or .h5"),
        ([*ENDLESS, "--plot", "figure.jpg"], ".svg, .png or .pdf"),
        ([*ENDLESS, "-o", "nowhere/table.csv"], "Create its folder"),
        ([*ENDLESS, "--plot", "nowhere/figure.svg"], "Create its folder"),
    ],
)
def test_bad_usage_is_refused_before_any_work(hebbline, tmp_path, arguments, expected):
    assert expected in hebbline.refusal(*arguments)
    assert list(tmp_path.iterdir()) == []


def test_missing_fonts_are_reported_before_any_work(hebbline, tmp_path):
    done = hebbline(*ENDLESS, "--plot", "f.pdf", env={"FONTCONFIG_FILE": str(tmp_path / "none")})
    assert (done.returncode, done.stdout) == (1, "")
    assert "fonts-liberation" in done.stderr and done.stderr.count("\n") == 1


def test_quiet_hides_notes_but_not_warnings(hebbline):
    overshoot = ["--protocol", "pairing", "--set", "lag_ms=-5", "--set", "pairs=600"]
    arguments = ["run", "--rule", "cai", "--rule", "pair", *overshoot]
    for flags, kinds in [([], {"note", "warning"}), (["--quiet"], {"warning"})]:
        said = hebbline(*arguments, *flags).stderr
        assert {line.split(":")[0] for line in said.splitlines()} == kinds
    assert hebbline.refusal(*arguments, "--set", "pars=1").count("\n") == 1


@pytest.mark.unsanitized
def test_running_out_of_memory_is_a_plain_failure(tmp_path):
    huge = ["--sweep", "tau_pre=1:1000:1", "--threads", "1", "--plot", tmp_path / "figure.svg"]
    done = subprocess.run(
        [BINARY, *MANY_ROWS, *huge, "--quiet", "-o", tmp_path / "table.csv"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (20 << 20, 20 << 20)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert {path.name for path in tmp_path.iterdir()} <= {"table.csv.checkpoint"}
    assert "out of memory" in done.stderr


def test_values_may_start_with_a_minus(hebbline, tmp_path):
    assert hebbline.column("lag_ms", *PAIRING, "--sweep=lag_ms=-5:5:5") == [-5, 0, 5]
    assert hebbline.text(*PAIRING, "-o", "-5.csv") == ""
    assert (tmp_path / "-5.csv").read_text() == hebbline.text(*PAIRING)


def test_large_seeds_stay_distinct(hebbline):
    random = ["run", "--rule", "pair", "--protocol", "oscillation", "--trials", 1, "--seed"]
    assert hebbline.text(*random, 2**64 - 1) != hebbline.text(*random, 2**64 - 2)


def test_a_terminal_gets_aligned_columns(hebbline):
    arguments = [*PAIRING, "--sweep", "lag_ms=-10,2.5"]
    screen, terminal = pty.openpty()
    subprocess.run([BINARY, *arguments], stdout=terminal, check=True)
    shown = b""
    while shown.count(b"\n") < 3:
        shown += os.read(screen, 4096)
    header, first, second = shown.decode().splitlines()
    assert header.split() == list(hebbline.rows(*arguments)[0])
    assert first.index("-10") + 3 == second.index("2.5") + 1
    assert float(first.split()[2]) == pytest.approx(hebbline.column("dw", *arguments)[0], rel=1e-5)


@pytest.mark.unsanitized
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_erases_the_bar_and_keeps_the_old_file(tmp_path, number):
    (tmp_path / "table.csv").write_text("old")
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [BINARY, *ENDLESS, "-o", tmp_path / "table.csv"],
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    try:
        shown = b""
        while b" left" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(number)
        assert process.wait(timeout=60) == -number
    finally:
        process.kill()
    while not shown.endswith(b"\r\x1b[K"):
        shown += os.read(screen, 4096)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_closed_pipe_ends_quietly_and_still_draws(tmp_path):
    command = [BINARY, *MANY_ROWS, "--plot", tmp_path / "figure.svg"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"rule,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert (tmp_path / "figure.svg").exists()


@pytest.mark.parametrize("name", ["table.csv", "table.json", "table.h5"])
def test_a_failed_write_keeps_the_old_file(tmp_path, name):
    (tmp_path / name).write_text("old")
    done = subprocess.run(
        [BINARY, *MANY_ROWS, "-o", tmp_path / name],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    (error,) = [line for line in done.stderr.splitlines() if not line.startswith("note: ")]
    assert error.startswith("error: ") and name in error
    # A slow machine gets as far as starting a checkpoint.
    left = [path for path in tmp_path.iterdir() if path.suffix != ".checkpoint"]
    assert [path.read_text() for path in left] == ["old"]


def test_output_goes_through_links_and_keeps_permissions(hebbline, tmp_path):
    (tmp_path / "real.csv").touch(mode=0o600)
    (tmp_path / "link.csv").symlink_to("real.csv")
    hebbline.text(*PAIRING, "-o", "link.csv")
    assert (tmp_path / "real.csv").read_text() == hebbline.text(*PAIRING)
    assert (tmp_path / "real.csv").stat().st_mode & 0o777 == 0o600


def test_output_to_streams(hebbline, tmp_path):
    table = hebbline.text(*PAIRING)
    assert hebbline.text(*PAIRING, "-o", "/dev/stdout") == table
    os.mkfifo(tmp_path / "pipe.csv")
    with subprocess.Popen([BINARY, *PAIRING, "-o", tmp_path / "pipe.csv"]):
        assert (tmp_path / "pipe.csv").read_text() == table


def test_output_never_replaces_an_input(hebbline, tmp_path):
    (tmp_path / "spikes.csv").write_text("time_ms\n1\n")
    assert "overwrite" in hebbline.refusal("inspect", "spikes.csv", "-o", "./spikes.csv")
    assert (tmp_path / "spikes.csv").read_text() == "time_ms\n1\n"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("ru", "run"), ("run --swe", "--sweep"), ("run --protocol osc", "oscillation")],
)
def test_bash_completion(hebbline, typed, offered):
    script = hebbline.text("completion", "bash") + (
        f"COMP_WORDS=(hebbline {typed}); COMP_CWORD={len(typed.split())}\n"
        '_hebbline; echo "${COMPREPLY[@]}"'
    )
    env = {"PATH": f"{BINARY.parent}:{os.environ['PATH']}"}
    assert subprocess.check_output(["bash", "-c", script], env=env, text=True) == f"{offered}\n"
