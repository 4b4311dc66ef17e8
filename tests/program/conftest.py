"""Fixtures for the tests that run the built program, whose path is in the ISARD variable."""

import csv
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent.parent

# isard would inherit these as ignored, if the tests run in the background or under nohup.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)

MODEL = """strata age = young, adult
states S, R
param k = 0.2
param factor[adult] = 1
param factor = 1
init S = 100
flow infection: S -> R at if(k > 0.95, -1, k * factor)
observe immune = R / N
"""
STUDY = """model = "m.model"
[priors]
k = "uniform(0, 1)"
"factor[adult]" = "log-normal(0, 0.5)"
[[data]]
file = "sero.csv"
observe = "immune"
"""
SURVEY = """time,age,tested,positive
2,young,20,6
2,adult,20,9
6,all,40,31
"""


class Program:
    """Runs isard in a scratch folder."""

    path = Path(os.environ.get("ISARD", ROOT / "build" / "isard")).resolve()
    root = ROOT
    examples = ROOT / "examples"

    def __init__(self, folder):
        self.folder = folder
        self.started = []

    def __call__(self, *words, code=0):
        done = subprocess.run([self.path, *map(str, words)], cwd=self.folder, capture_output=True, text=True)
        assert code is None or done.returncode == code, done.stderr
        return done

    def start(self, *words, **options):
        """Runs it in the background, until the test ends at the latest."""
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True, **options}
        self.started.append(subprocess.Popen([self.path, *map(str, words)], cwd=self.folder, **options))
        return self.started[-1]

    def wait_for_file(self, process, name, size=0):
        """Returns once the running process has written that many bytes to the file."""
        path = self.folder / name
        deadline = time.monotonic() + 120
        while not path.exists() or path.stat().st_size < size:
            assert process.poll() is None, process.stderr and process.stderr.read()
            assert time.monotonic() < deadline, f"{name} was not written"
            time.sleep(0.002)

    def rows(self, *words):
        return list(csv.DictReader(self(*words, "--format", "csv").stdout.splitlines()))

    def rows_by(self, column, *words):
        return {row[column]: row for row in self.rows(*words)}

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def small_study(self, more=""):
        """Writes study.toml, whose runs take microseconds, and fail where k is above 0.95."""
        self.write("m.model", MODEL)
        self.write("sero.csv", SURVEY)
        return self.write("study.toml", STUDY + more)


@pytest.fixture
def isard(tmp_path):
    program = Program(tmp_path)
    yield program
    for process in program.started:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def shared_isard(tmp_path_factory):
    """For a fit that several tests of one file read."""
    return Program(tmp_path_factory.mktemp("shared"))
