"""Starts `hebbline explore`, and asks it questions as its page does."""

import http.client
import json
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

from conftest import BINARY


class Explorer:
    def __init__(self, process):
        self.process = process
        self.address = process.stdout.readline().removesuffix("\n")
        self.url = urlsplit(self.address)

    def open(self, path="", body=None, headers=None):
        """A path that starts with a slash goes without the secret."""
        connection = http.client.HTTPConnection(self.url.hostname, self.url.port, timeout=60)
        path = path if path.startswith("/") else self.url.path + path
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        return connection.getresponse()

    def start(self, command, *flags, file=("", b"")):
        """Each flag is "name value"."""
        pairs = [flag.split(" ", 1) for flag in flags]
        line = json.dumps({"command": command, "flags": pairs, "file": file[0]})
        return self.open("ask", f"{line}\n".encode() + file[1])

    def ask(self, *question, **file):
        return json.loads(self.start(*question, **file).read().splitlines()[-1])

    def refusal(self, *question, **file):
        answer = self.ask(*question, **file)
        assert "columns" not in answer
        return answer["remarks"][0]["text"]


@contextmanager
def exploring(folder, *flags, program=(BINARY,), env=None):
    command = [*program, "explore", *flags]
    with subprocess.Popen(
        command, cwd=folder, env=env, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield Explorer(process)
        finally:
            process.terminate()
