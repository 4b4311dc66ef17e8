"""A signal saves what can be saved, leaves no temporary file, and then ends the program."""

import os
import signal
import subprocess

import pytest

SIGNALS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]


@pytest.fixture
def long_fit(isard):
    return ["fit", isard.small_study(), "--simulations", "3000000", "--step", "0.01", "--threads", "2", "-o", "fit.h5"]


def wait_for_work(isard, process):
    isard.wait_for_file(process, "fit.h5.journal", 5000)


def outputs(isard):
    return sorted(path.name for path in isard.folder.glob("fit.h5*"))


@pytest.mark.parametrize("ending", SIGNALS)
def test_a_fit_saves_and_ends_by_the_signal(isard, long_fit, ending):
    process = isard.start(*long_fit)
    wait_for_work(isard, process)
    process.send_signal(ending)
    assert "the fit was stopped" in process.communicate()[1] and process.returncode == -ending
    assert outputs(isard) == ["fit.h5"] and "partial" in isard("table", "fit.h5").stderr


def test_two_signals_at_once_are_one_request(isard, long_fit):
    process = isard.start(*long_fit)
    wait_for_work(isard, process)
    for each in (signal.SIGSTOP, signal.SIGHUP, signal.SIGTERM, signal.SIGCONT):
        process.send_signal(each)
    assert process.wait() in (-signal.SIGHUP, -signal.SIGTERM) and outputs(isard) == ["fit.h5"]


def test_ctrl_c_stops_a_shell_loop(isard, long_fit):
    shell = subprocess.Popen(["bash", "-c", 'for i in 1 2; do "$@"; touch went-on; done', "-", isard.path, *long_fit],
                             cwd=isard.folder, stderr=subprocess.PIPE, start_new_session=True)
    isard.started.append(shell)
    wait_for_work(isard, shell)
    shell.stderr.close()  # as when Ctrl-C also ends `tee`
    os.killpg(shell.pid, signal.SIGINT)
    assert shell.wait() == -signal.SIGINT
    assert outputs(isard) == ["fit.h5"] and not (isard.folder / "went-on").exists()


def test_a_fit_under_nohup_outlives_its_terminal(isard, long_fit):
    process = isard.start(*long_fit, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    wait_for_work(isard, process)
    process.send_signal(signal.SIGHUP)
    process.terminate()
    assert process.wait() == -signal.SIGTERM


def test_another_command_ends_at_once_and_leaves_no_draft(isard):
    isard.write("row.csv", "y\n1\n")
    isard.write("runs.csv", "a,y\n" + "1,2\n" * 10_000_000)
    for ending in SIGNALS:
        process = isard.start("import", "runs.csv", "--observed", "row.csv", "--parameters", "a", "-o", "fit.h5")
        isard.wait_for_file(process, "fit.h5.draft", 1)
        process.send_signal(ending)
        assert process.wait() == -ending and outputs(isard) == []
