import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import isard
from common import environment, wait_for

SCRIPT = """
import os, time, isard

def simulator(x):
    open(f"child-{os.getpid()}", "w").close()
    open(f"child-{os.getppid()}", "w").close()
    time.sleep(0.001)
    return {"a": x}

study = isard.Study(priors={"x": "uniform(0, 1)"}, statistics={"a": 0.5}, fit={"distance": "euclidean"})
try:
    isard.fit(study, simulator=simulator, simulations=1e6, threads=1)
except KeyboardInterrupt as stop:
    print("saved" if os.path.exists("study.h5") else "lost", stop)
"""


def children():
    return [int(path.name.removeprefix("child-")) for path in Path().glob("child-*")]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.fixture
def python():
    """A Python whose fit has finished at least one batch."""
    with subprocess.Popen([sys.executable, "-c", SCRIPT], env={**environment(), "TMPDIR": os.getcwd()}, text=True,
                          stdout=subprocess.PIPE, start_new_session=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        try:
            wait_for(lambda: len(children()) >= 5 or process.poll() is not None)
            assert process.poll() is None
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_an_interrupt_waits_for_the_fit_to_save(python, send):
    send(python.pid, signal.SIGINT)
    printed = python.communicate()[0]
    assert printed.startswith("saved") and "resume=True" in printed
    assert not any(map(is_running, children()))
    with pytest.warns(isard.IsardWarning, match="partial|unfinished"):
        assert 0 < len(isard.read_fit("study.h5").draws(threshold=100)) < 1e6


def test_no_child_outlives_a_killed_python(python):
    assert any(map(is_running, children()))
    python.kill()
    wait_for(lambda: not any(map(is_running, children())))
    assert Path("study.h5").exists()
