import json
import subprocess
import sys
from pathlib import Path

import loligo
import pytest

COMMAND = Path(sys.executable).with_name("loligo")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    loligo.configure()


@pytest.fixture
def command():
    """Runs the command that the package installs, and gives its JSON, or with `status` its messages."""

    def run(line, status=0):
        done = subprocess.run([COMMAND, *line.split(), "--json"], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stderr if status else json.loads(done.stdout)

    return run


@pytest.fixture
def squid():
    return loligo.load("squid")
