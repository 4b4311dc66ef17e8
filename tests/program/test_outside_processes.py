"""Nothing that an outside simulator starts may outlive isard."""

import os
import signal
import time
from pathlib import Path

import pytest

from outside import fit_words

# One child stays in the simulator's process group. The other leaves its session, and ignores SIGTERM.
FAMILY = """
import signal
def mark(role):
    open(f"{role}.{os.getpid()}.pid", "w")
for role in ("child", "daemon"):
    ready, tell = os.pipe()
    if os.fork() == 0:
        if role == "daemon":
            os.setsid()
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
        mark(role)
        os.write(tell, b".")
        time.sleep(300)
        os._exit(0)
    os.read(ready, 1)
mark("simulator")
"""
HANG_LATER = """
if len(rows) > 6:
    exec({!r})
    open("hanging", "w")
    time.sleep(300)
""".format(FAMILY)


def living(isard):
    """A zombie has ended, even if the system has not collected it yet."""
    marks = list(isard.folder.glob("*.pid"))
    assert len(marks) >= 3
    found = []
    for mark in marks:
        try:
            if Path(f"/proc/{mark.name.split('.')[1]}/stat").read_text().rpartition(")")[2].split()[0] != "Z":
                found.append(mark.name)
        except (FileNotFoundError, ProcessLookupError):
            pass
    return found


@pytest.mark.parametrize("ending, code", [("", 0), ("sys.exit(1)", 2)])
def test_what_a_finished_simulator_left_is_ended(isard, ending, code):
    isard(*fit_words(isard, FAMILY + ending), "--simulations", 10, code=code)
    assert not living(isard)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_to_isards_process_group_ends_all_and_the_fit_resumes(isard, number):
    flags = ["--simulations", 2000, "--threads", 1]
    process = isard.start(*fit_words(isard, HANG_LATER), *flags, start_new_session=True)
    isard.wait_for_file(process, "hanging")
    assert len(living(isard)) == 3
    os.killpg(process.pid, number)
    assert process.wait(60) == -number
    deadline = time.monotonic() + (60 if number == signal.SIGKILL else 0)
    while living(isard):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    assert number == signal.SIGKILL or "the fit was stopped" in process.stderr.read()
    assert isard.rows(*fit_words(isard), *flags, "--resume") == isard.rows(*fit_words(isard), *flags, "-o", "whole.h5")


def test_a_crash_ends_the_batches_on_other_threads(isard):
    change = """
try:
    len(rows) > 6 and open("first", "x")
except FileExistsError:
    while not os.path.exists("hanging"):
        time.sleep(0.01)
    sys.exit("the second one broke")
""" + HANG_LATER
    assert "the second one broke" in isard(*fit_words(isard, change), "--threads", 2, code=2).stderr
    assert not living(isard)
