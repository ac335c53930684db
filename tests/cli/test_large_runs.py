"""Shards, ranks, checkpoints and streaming: each must give the bytes of one unbroken process."""

import io
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest
from conftest import BINARY, ROOT

STORED = ROOT / "tests/data/stored"
WINDOW = "run --rule cd --rule pair --protocol pairing --sweep lag_ms=-20:20:4".split()
EXPERIMENTS = {
    "sweep": WINDOW,
    "one point": "run --rule pair --protocol oscillation --set duration_s=1 --trials 1000".split(),
    "some random": [*WINDOW, *"--set pairs=5 --sweep timing=periodic,poisson --trials 150".split()],
    "trace": [*WINDOW, "--set", "pairs=2", "--trace"],
    "susceptibility": "susceptibility --rule triplet --sweep mod_hz=2:20:2".split(),
    "pairs": "pairs spikes.csv --rule pair --rule cd".split(),
    "surrogates": "pairs spikes.csv --rule triplet --pre 1,2 --surrogates 150".split(),
    "compare": "compare --rule pair --data wang2005_hc --folds 3".split(),
    "posterior": "compare --posterior --data markram1997 --effort 0.05".split(),
}
each_experiment = pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=EXPERIMENTS)
# Enough rows that a checkpoint starts at once, and cheap ones.
MANY_ROWS = "run --rule pair --protocol pairing --set pairs=1 --sweep lag_ms=-75:75:0.0005".split()


@pytest.fixture(autouse=True)
def spikes(tmp_path):
    """A recording of nine units, as spikes.csv."""
    generator = np.random.default_rng(1)
    events = zip(
        generator.integers(0, 9, 900),
        np.arange(900) / 100 + generator.uniform(0, 0.007, 900),
        strict=True,
    )
    lines = [f"{unit},{at:.5f}\n" for unit, at in events]
    (tmp_path / "spikes.csv").write_text("unit,time_s\n" + "".join(lines))


def make_shards(hebbline, experiment, count, prefix="", env=None):
    names = [f"{prefix}{k}.shard" for k in range(1, count + 1)]
    for k, name in enumerate(names, 1):
        assert hebbline.text(*experiment, "--shard", f"{k}/{count}", "-o", name, env=env) == ""
    return names


def names_in(folder):
    return {path.name for path in folder.iterdir()} - {"spikes.csv"}


@pytest.mark.unsanitized
@each_experiment
def test_merged_shards_are_the_whole_run(hebbline, tmp_path, experiment):
    formats = ["csv", "json", "h5"]
    whole = hebbline(*experiment, *(word for end in formats for word in ("-o", f"whole.{end}")))
    shards = make_shards(hebbline, experiment, 3)
    outputs = [word for end in formats for word in ("-o", f"merged.{end}")]
    merged = hebbline("merge", *reversed(shards), *outputs)
    assert (merged.returncode, merged.stderr) == (0, whole.stderr)
    for end in formats:
        assert (tmp_path / f"merged.{end}").read_bytes() == (tmp_path / f"whole.{end}").read_bytes()
    for name in shards:
        assert re.search(b"dw|mean", (tmp_path / name).read_bytes()), "a shard had no work"


def test_more_shards_than_rows(hebbline):
    experiment = WINDOW[:-2]
    assert hebbline.text("merge", *make_shards(hebbline, experiment, 5)) == hebbline.text(
        *experiment
    )


def test_merge_draws_the_figure_of_the_whole_run(hebbline, tmp_path):
    experiment = "run --rule cd --protocol pairing --set pairs=2 --trace".split()
    hebbline.text(*experiment, "--plot", "whole.svg")
    hebbline.text("merge", *make_shards(hebbline, experiment, 2), "--plot", "merged.svg")
    assert (tmp_path / "merged.svg").read_text() == (tmp_path / "whole.svg").read_text()


def test_the_error_of_many_trials_is_that_of_their_spread(hebbline):
    def mean_and_squares(trials):
        (row,) = hebbline.rows(*EXPERIMENTS["one point"], "--trials", trials)
        return float(row["dw"]), float(row["dw_sem"]) ** 2 * trials * (trials - 1)

    # The 65th trial is the first of a second block.
    (mean, squares), (next_mean, next_squares) = mean_and_squares(64), mean_and_squares(65)
    added = 65 * next_mean - 64 * mean
    assert next_squares == pytest.approx(squares + (added - mean) * (added - next_mean), rel=1e-9)
    assert next_squares > squares


def test_merge_refuses_what_is_not_one_whole_run(hebbline, tmp_path):
    first, second, *rest = make_shards(hebbline, WINDOW, 5)
    other = make_shards(hebbline, [*WINDOW, "--set", "pairs=7"], 2, "other")
    halves = make_shards(hebbline, WINDOW, 2, "half")
    hebbline.text(*WINDOW, "-o", "result.json")
    shutil.copy(tmp_path / first, tmp_path / "copy.shard")
    whole = (tmp_path / second).read_bytes()
    (tmp_path / "cut.shard").write_bytes(whole[:-9])
    (tmp_path / "bent.shard").write_bytes(whole[:-20] + bytes([whole[-20] ^ 1]) + whole[-19:])
    (tmp_path / "later.shard").write_bytes(whole.replace(b"parts 1", b"parts 2"))
    for shards, words in [
        ([], "nothing to merge"),
        ([second], "missing: 1,3-5"),
        ([first, second, *rest, "copy.shard"], "1/5 is repeated"),
        ([halves[0], other[1]], "another experiment"),
        ([halves[0], second], "in 5 shards, not 2"),
        ([first, "cut.shard", *rest], "'cut.shard' is cut short"),
        ([first, "bent.shard", *rest], "'bent.shard' is cut short or damaged"),
        (["later.shard"], "Update Hebbline"),
        (["result.json"], "neither a shard"),
    ]:
        assert words in hebbline.refusal("merge", *shards)


@pytest.mark.parametrize("shard", ["0/3", "4/3", "1", "1/2/3", "1.5/3", "a/b", "1/1e30", "1/inf"])
def test_a_shard_must_be_one_of_the_shards(hebbline, shard):
    assert "K from 1 to N" in hebbline.refusal(*WINDOW, "--shard", shard, "-o", "x.shard")


def test_flags_that_need_a_file(hebbline):
    assert "-o" in hebbline.refusal(*WINDOW, "--shard", "1/2")
    assert "-o" in hebbline.refusal(*WINDOW, "--resume")
    assert "--shard" in hebbline.refusal("inspect", "spikes.csv", "--shard", "1/2", "-o", "x")


def until_the_disk_is_full(folder, experiment, size, env=None):
    """Leaves a checkpoint whose last record is torn."""
    done = subprocess.run(
        [BINARY, *experiment],
        cwd=folder,
        env={**os.environ, **(env or {})},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "--resume" in done.stderr


@pytest.mark.unsanitized
def test_a_run_killed_at_random_moments_ends_with_the_same_bytes(hebbline, tmp_path):
    expected = hebbline.text(*MANY_ROWS)
    output, checkpoint = tmp_path / "out.csv", tmp_path / "out.csv.checkpoint"
    output.write_text("old")
    sizes = sorted(random.Random(1).randrange(3_000_000) for _ in range(4))
    signals = [signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGKILL]
    for size, number in zip(sizes, signals, strict=True):
        with subprocess.Popen(
            [BINARY, *MANY_ROWS, "-o", output, "--resume", "--threads", "1"],
            preexec_fn=lambda: (signal.signal(signal.SIGINT, signal.SIG_DFL), os.nice(19)),
        ) as process:
            while process.poll() is None:
                if checkpoint.exists() and checkpoint.stat().st_size > size:
                    process.send_signal(number)
                    break
                time.sleep(0.001)
        assert (process.returncode, output.read_text()) == (-number, "old")
    assert "resuming after" in hebbline(*MANY_ROWS, "-o", output, "--resume").stderr
    assert output.read_text() == expected
    assert names_in(tmp_path) == {"out.csv"}


@pytest.mark.unsanitized
@pytest.mark.parametrize("flags", [["-o", "out.h5"], ["--shard", "2/2", "-o", "out.shard"]])
def test_resume_after_a_full_disk(hebbline, tmp_path, flags):
    hebbline.text(*MANY_ROWS, *flags, "--resume")
    output = tmp_path / flags[-1]
    expected = output.read_bytes()
    output.write_text("old")
    until_the_disk_is_full(tmp_path, [*MANY_ROWS, *flags], len(expected) // 3)
    assert output.read_text() == "old"
    assert "resuming after" in hebbline(*MANY_ROWS, *flags, "--resume").stderr
    assert output.read_bytes() == expected
    assert names_in(tmp_path) == {output.name}


def as_checkpoint(hebbline, experiment, env=None):
    """The only shard of a run is also its checkpoint, a moment before the end."""
    hebbline.text(*experiment, "--shard", "1/1", "-o", "out.csv.checkpoint", env=env)


@pytest.mark.parametrize("share", [0, 0.02, 0.6, 0.9, 1])
def test_one_point_resumes_among_its_trials(hebbline, tmp_path, share):
    first, _ = make_shards(hebbline, EXPERIMENTS["one point"], 2)
    whole = (tmp_path / first).read_bytes()
    (tmp_path / "again.checkpoint").write_bytes(whole[: int(share * len(whole))])
    done = hebbline(*EXPERIMENTS["one point"], "--shard", "1/2", "-o", "again", "--resume")
    assert ("resuming after" in done.stderr) == (share > 0.5)
    assert (tmp_path / "again").read_bytes() == whole


def test_a_checkpoint_of_anything_else_is_refused_and_kept(hebbline, tmp_path):
    hebbline.text("fit", "--rule", "pair", "--data", "wang2005_hc", "-o", "rule.toml")
    experiment = "run --rule rule.toml --pre spikes.csv:1 --post spikes.csv:2".split()
    resume = [*experiment, "-o", "out.csv", "--resume"]
    as_checkpoint(hebbline, experiment)
    assert "another experiment" in hebbline.refusal(*resume, "--seed", 2)
    for name, added, words in [
        ("spikes.csv", "1,9.5\n", "an input file has changed"),
        ("rule.toml", "# edited\n", "a rule file"),
    ]:
        before = (tmp_path / name).read_text()
        (tmp_path / name).write_text(before + added)
        assert words in hebbline.refusal(*resume)
        (tmp_path / name).write_text(before)
    assert "resuming after 1 of 1" in hebbline(*resume).stderr


def test_a_checkpoint_of_another_instruction_set_is_refused(hebbline, isa):
    as_checkpoint(hebbline, WINDOW, env=isa)
    done = hebbline(*WINDOW, "-o", "out.csv", "--resume", env={"HEBBLINE_ISA": "baseline"})
    is_same = isa["HEBBLINE_ISA"] == "baseline"
    assert (done.returncode, "instruction set" in done.stderr) == (0 if is_same else 2, not is_same)


def test_forgetting_resume_warns_and_a_foreign_file_is_left_alone(hebbline, tmp_path):
    as_checkpoint(hebbline, WINDOW)
    assert "--resume would continue" in hebbline(*WINDOW, "-o", "out.csv").stderr
    (tmp_path / "out.csv.checkpoint").write_text("my notes")
    assert "neither" in hebbline.refusal(*WINDOW, "-o", "out.csv")
    assert (tmp_path / "out.csv.checkpoint").read_text() == "my notes"


def test_stored_samples_still_open(hebbline, tmp_path):
    """The samples call their maker version 0.0.0, so every release meets them as a later one."""
    experiment = "run --rule pair --protocol pairing --set pairs=1 --sweep lag_ms=-5,5,10".split()
    experiment += ["--trace", "--set", "sample_ms=500"]
    env = {"HEBBLINE_ISA": "baseline"}
    shutil.copy(STORED / "parts_v1.checkpoint", tmp_path / "out.csv.checkpoint")
    resumed = hebbline(*experiment, "-o", "out.csv", "--resume", env=env)
    assert "resuming after 2 of 3" in resumed.stderr
    assert "version '0.0.0'" in resumed.stderr
    hebbline.text("merge", STORED / "parts_v1.shard", "-o", "merged.csv")
    expected = pd.read_csv(io.StringIO(hebbline.text(*experiment)))
    for name in ["out.csv", "merged.csv"]:
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), expected, rtol=1e-12)


def test_bad_input_deep_in_a_sweep_leaves_nothing(hebbline, tmp_path):
    experiment = [*MANY_ROWS[:-2], "--sweep", "rate_hz=1,1e-12,2", "--sweep", "lag_ms=0:80:0.001"]
    assert "limit" in hebbline.refusal(*experiment)
    assert "limit" in hebbline.refusal(*experiment, "-o", "out.csv")
    assert names_in(tmp_path) == set()


@pytest.mark.unsanitized
@pytest.mark.parametrize("output", ["/dev/null", "out.json", "out.h5"])
def test_rows_stream_under_a_memory_cap_that_the_table_would_break(tmp_path, output):
    command = [BINARY, *MANY_ROWS[:-1], "lag_ms=-50:50:0.0001", "--threads", "1", "-o", output]
    cap = 48 << 20  # A million rows take 64 MB as a table.
    subprocess.run(
        command,
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (cap, cap)),
        check=True,
    )
    for path in tmp_path.iterdir():
        path.unlink()


@pytest.fixture
def mpirun(tmp_path):
    """Starts one rank for each command, on this machine and over shared memory only."""
    if shutil.which("mpirun") is None:
        pytest.skip("MPI is not installed")

    def start(*commands):
        line = "mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1".split()
        line += "--mca btl self,vader --mca oob_tcp_if_include lo".split()
        for command in commands:
            line += ["-n", "1", BINARY, *command, ":"]
        return subprocess.run(line[:-1], cwd=tmp_path, capture_output=True, text=True, timeout=300)

    return start


@pytest.mark.unsanitized
@each_experiment
def test_ranks_print_the_bytes_of_one_process(hebbline, mpirun, experiment):
    done = mpirun(*[experiment] * 3)
    assert (done.returncode, done.stdout) == (0, hebbline.text(*experiment)), done.stderr
    assert "3 ranks made" in done.stderr


@pytest.mark.unsanitized
def test_ranks_resume_what_one_process_began(hebbline, mpirun, tmp_path):
    until_the_disk_is_full(tmp_path, [*MANY_ROWS, "-o", "out.csv"], 3_000_000)
    done = mpirun(*[[*MANY_ROWS, "-o", "out.csv", "--resume", "--threads", "2"]] * 2)
    assert "resuming after" in done.stderr
    assert "made 0 to" not in done.stderr
    assert (tmp_path / "out.csv").read_text() == hebbline.text(*MANY_ROWS)


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ([], ["--rule", "absent.toml"], "error: rank 1: cannot read"),
        ([], ["--seed", "2"], "rank 1 is from another experiment"),
        (["--set", "pars=1"], ["--set", "pars=1"], "'pars'"),
    ],
)
def test_a_failing_rank_ends_the_job_with_its_message(mpirun, first, second, words):
    done = mpirun([*WINDOW, *first], [*WINDOW, *second])
    assert (done.returncode, done.stdout, done.stderr.count("error: ")) == (2, "", 1)
    assert words in done.stderr


@pytest.mark.unsanitized
def test_what_cannot_be_shared_is_done_once(hebbline, mpirun):
    command = ["inspect", "spikes.csv"]
    assert mpirun(command, command).stdout == hebbline.text(*command)


def test_tasks_that_cannot_reach_each_other_do_not_repeat_the_work(hebbline):
    srun = {"SLURM_STEP_NUM_TASKS": "4"}
    assert "--mpi=pmix" in hebbline.refusal(*WINDOW, env=srun)
    assert hebbline.text(*WINDOW, env={**srun, "HEBBLINE_MPI": "off"}) == hebbline.text(*WINDOW)
