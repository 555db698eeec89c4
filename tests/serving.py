"""A real `stochbook serve` on a free port, and plain requests to it."""

import json
import os
import re
import signal
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from subprocess import Popen
from urllib.parse import quote

import psutil
from shell import start

_WITH_LIMITS = """
from stochbook.project import Project
from stochbook.serve.server import Limits, serve
raise SystemExit(serve(Project.find(), "127.0.0.1", 0, {jobs}, [], Limits(**{limits})))
"""


@dataclass
class Answer:
    status: int
    headers: dict
    content: bytes

    @property
    def text(self):
        return self.content.decode()

    @property
    def json(self):
        return json.loads(self.content)


@dataclass
class Server:
    process: Popen
    port: int
    log: Path

    @property
    def address(self):
        return f"http://127.0.0.1:{self.port}"

    def send(self, path, body=None, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=300)
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, named)
        return connection

    def ask(self, path, body=None, **headers):
        connection = self.send(path, body, **headers)
        answer = connection.getresponse()
        found = Answer(answer.status, dict(answer.headers), answer.read())
        connection.close()
        return found

    def upload(self, name, content):
        """The value that stands for the file, ready for an address."""
        return quote(self.ask(f"/upload?name={quote(name)}", content).json["value"])

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def folder(self):
        [found] = Path(tempfile.gettempdir()).glob(f"stochbook-serve-{self.process.pid}-*")
        return found

    def interrupt(self):
        """Ctrl-C, which a terminal sends to the whole group."""
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGINT)
        self.process.communicate(timeout=300)
        return self.process.returncode


@contextmanager
def serving(folder, *options, jobs=2, **limits):
    command = ["stochbook", "serve", "--port", 0, "--jobs", jobs, *options]
    command = ["python", "-c", _WITH_LIMITS.format(jobs=jobs, limits=limits)] if limits else command
    with tempfile.NamedTemporaryFile() as log:
        server = Server(start(*command, cwd=folder, stderr=log), 0, Path(log.name))
        try:
            found = re.search(r"http://127\.0\.0\.1:(\d+)/", server.process.stdout.readline())
            assert found, server.log.read_text()
            server.port = int(found[1])
            yield server
        finally:
            if server.process.returncode is None:
                server.interrupt()
