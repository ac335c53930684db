"""What `hebbline explore` serves, and what it refuses."""

import json
import os
import re
import signal
import time
from pathlib import Path

import pytest
from explorer import exploring

PAIRING = ["rule pair", "protocol pairing"]
TABLE = b"lag_ms,rate_hz,pairs,change,sem\n10,1,60,0.3,0.05\n-10,1,60,-0.2,0.05\n"
SLOW = ["rule kumar", "protocol poisson", "set duration_s=9000", "sweep pre_hz=1:10:0.01"]


@pytest.fixture(scope="module")
def explorer(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explore")
    (folder / "private.csv").write_bytes(TABLE)
    (folder / "private.toml").write_text('rule = "pair"\n')
    with exploring(folder, "--no-browser") as started:
        yield started


def test_the_address_is_on_loopback_and_has_a_new_secret(explorer, tmp_path):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[0-9a-f]{32}/", explorer.address)
    assert b"<title>Hebbline</title>" in explorer.open().read()
    with exploring(tmp_path, "--no-browser") as other:
        assert other.url.path != explorer.url.path
    if (sockets := Path("/proc/net/tcp")).exists():
        listening = re.findall(rf"(\w+):{explorer.url.port:04X} \S+ 0A", sockets.read_text())
        assert listening == ["0100007F"]


def test_the_page_needs_nothing_from_elsewhere(explorer, root):
    assert "default-src 'self'" in explorer.open().getheader("Content-Security-Policy")
    for path in (root / "web").iterdir():
        assert explorer.open(path.name).read() == path.read_bytes()


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/", {}, 403),
        ("/menu", {}, 403),
        (f"/{'0' * 32}/menu", {}, 403),
        ("menu", {"Host": "example.org"}, 403),
        ("menu", {"Host": "localhost.example.org:80"}, 403),
        ("menu", {"Host": "localhost:80@example.org"}, 403),
        ("menu", {"Origin": "http://example.org"}, 403),
        ("menu", {"Origin": "http://127.0.0.1:1"}, 403),
        ("menu", {"Origin": "null"}, 403),
        ("menu", {"Host": "localhost:8765", "Origin": "http://localhost:8765"}, 200),
        ("private.csv", {}, 404),
        ("../data/wang2005_hc.csv", {}, 404),
        (f"result/{'0' * 32}.csv", {}, 404),
    ],
)
def test_who_gets_an_answer(explorer, path, headers, status):
    assert explorer.open(path, headers=headers).status == status


def test_a_body_is_judged_before_it_is_read(explorer):
    assert explorer.open("ask", b"", {"Content-Length": "6000000"}).status == 413
    assert explorer.open("ask", b"", {"Content-Encoding": "gzip"}).status == 411
    assert explorer.open("ask", b"", {"Origin": "http://example.org"}).status == 403


@pytest.mark.parametrize("body", [b"", b"[]", b'{"command": 1}', b"[" * 50_000, b"\xff"], ids=len)
def test_a_malformed_question_is_an_error(explorer, body):
    assert (
        json.loads(explorer.open("ask", body).read().splitlines()[-1])["remarks"][0]["kind"]
        == "error"
    )


def test_saved_files_are_those_of_the_command(explorer, hebbline, tmp_path):
    name = explorer.ask("run", *PAIRING, "sweep lag_ms=-20:20:5")["name"]
    flags = ["--rule", "pair", "--protocol", "pairing", "--sweep", "lag_ms=-20:20:5"]
    hebbline.text("run", *flags, "-o", "f.csv", "--plot", "f.svg", "--plot", "f.pdf")
    for extension in ("csv", "svg", "pdf"):
        saved = explorer.open(f"result/{name}.{extension}").read()
        assert saved == (tmp_path / f"f.{extension}").read_bytes()


def test_it_reads_the_dropped_file_and_no_other(explorer):
    assert explorer.ask("read", "data private.csv", file=("private.csv", TABLE))["rows"] == 2
    for question in [
        ("read", "data private.csv"),
        ("compare", "data private.csv"),
        ("run", "rule private.toml", "protocol pairing"),
    ]:
        assert "reads no file" in explorer.refusal(*question, file=("other.csv", TABLE))


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        (["reproduce"], "does not offer"),
        (["run", "rule pair", "pre private.csv"], "does not offer"),
        (["run", *PAIRING, "output out.csv"], "does not offer"),
        (["run", *PAIRING, "set pairs=1e9"], "spikes"),
        (["run", *PAIRING, "sweep pairs=1,1e9"], "spikes"),
        (["run", *PAIRING, "sweep lag_ms=0:1e6:1"], "rows"),
        (["run", *PAIRING, "sweep lag_ms=1,2", "sweep pairs=1,2"], "one setting"),
        (["run", *PAIRING, "trace true", "set sample_ms=0.01"], "sample_ms"),
    ],
)
def test_a_request_is_limited(explorer, question, expected):
    assert expected in explorer.refusal(*question)


def is_resting(process):
    def ticks():
        return Path(f"/proc/{process.pid}/stat").read_text().split()[13]

    before = ticks()
    time.sleep(0.5)
    return ticks() == before


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="needs Linux's /proc")
def test_work_reports_progress_and_stops_when_the_page_leaves(explorer):
    response = explorer.start("run", *SLOW)
    assert "progress" in json.loads(response.readline())
    response.close()
    assert any(is_resting(explorer.process) for _ in range(20))


def test_ctrl_c_ends_it_during_work_and_frees_the_port(tmp_path, hebbline):
    with exploring(tmp_path, "--no-browser") as first:
        port = str(first.url.port)
        taken = hebbline("explore", "--no-browser", "--port", port)
        assert (taken.returncode, taken.stdout) == (1, "") and "in use" in taken.stderr
        response = first.start("run", *SLOW)
        response.readline()
        first.process.send_signal(signal.SIGINT)
        assert first.process.wait(timeout=20) == -signal.SIGINT
    with exploring(tmp_path, "--no-browser", "--port", port) as second:
        assert second.url.port == first.url.port and second.open().status == 200


def test_it_opens_the_users_browser(tmp_path):
    os.mkfifo(tmp_path / "opened")
    (tmp_path / "browser").write_text('#!/bin/sh\necho "$1" >opened\n')
    (tmp_path / "browser").chmod(0o755)
    with exploring(tmp_path, env={**os.environ, "BROWSER": str(tmp_path / "browser")}) as started:
        assert (tmp_path / "opened").read_text() == started.address + "\n"
