import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import isard
from common import environment, wait_for

SCRIPT = """
import os, isard

open("starts.txt", "a").write("once")

def simulator(x):
    if os.path.exists("study.h5.journal"):
        open(f"journal-{os.path.getsize('study.h5.journal')}", "w").close()
    return {"a": x}

study = isard.Study(priors={"x": "uniform(0, 1)"}, statistics={"a": 0.5}, fit={"distance": "euclidean"})
try:
    isard.fit(study, simulator=simulator, simulations=1e6, threads=1)
except KeyboardInterrupt as stop:
    print("saved" if os.path.exists("study.h5") else "lost", stop)
"""


def running(python):
    """The processes that it started, and theirs: all are in its session."""
    found = []
    for path in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            state, _, _, session = (path / "stat").read_bytes().rpartition(b")")[2].split()[:4]
            if state != b"Z" and int(session) == python.pid != int(path.name):
                found.append(path.name)
    return found


@pytest.fixture
def python():
    """A Python whose fit has saved a batch, so that its journal has had two sizes."""
    Path("script.py").write_text(SCRIPT)
    with subprocess.Popen([sys.executable, "script.py"], env={**environment(), "TMPDIR": os.getcwd()}, text=True,
                          stdout=subprocess.PIPE, start_new_session=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        try:
            wait_for(lambda: len(list(Path().glob("journal-*"))) >= 2 or process.poll() is not None)
            assert process.poll() is None
            yield process
        finally:
            process.kill()


def test_an_interrupt_waits_for_the_fit_to_save(python):
    python.send_signal(signal.SIGINT)
    printed = python.communicate()[0]
    assert printed.startswith("saved") and "resume=True" in printed
    assert not running(python)
    assert Path("starts.txt").read_text() == "once", "workers ran the script, which has no __main__ guard"
    with pytest.warns(isard.IsardWarning, match="partial|unfinished"):
        assert 0 < len(isard.read_fit("study.h5").draws(threshold=100)) < 1e6


def test_no_child_outlives_a_killed_python(python):
    assert running(python)
    python.kill()
    wait_for(lambda: not running(python))
    assert Path("study.h5").exists()
