"""The package's `hebbline explore`."""

import os
import signal
import sys

from conftest import ROOT
from explorer import exploring


def test_the_packages_command_serves_the_page_without_fonts(tmp_path):
    env = {
        "PYTHONPATH": str(ROOT / "build/release/python"),
        "FONTCONFIG_FILE": str(tmp_path / "no"),
    }
    program = (sys.executable, "-m", "hebbline")
    with exploring(tmp_path, "--no-browser", program=program, env=os.environ | env) as explorer:
        assert b"<title>Hebbline</title>" in explorer.open().read()
        name = explorer.ask("run", "rule pair", "protocol pairing")["name"]
        assert explorer.open(f"result/{name}.png").read().startswith(b"\x89PNG")
        explorer.process.send_signal(signal.SIGINT)
        assert explorer.process.wait(timeout=20) == -signal.SIGINT
