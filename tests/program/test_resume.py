"""No way of ending a fit may lose it, change it, or damage a finished file."""

import random
import resource
import signal
import time

import pytest


def saved(isard):
    done = isard("table", "fit.h5")
    return int(done.stderr.split("This fit is partial: it has ")[1].split()[0].replace(",", ""))


def particles(isard, name):
    return isard("export", name).stdout + isard("table", name, "--format", "json").stdout


@pytest.mark.parametrize("flags", [["--distance", "euclidean"], ["--method", "smc"]])
def test_thirty_kills_at_random_instants_change_nothing(isard, flags):
    words = ["fit", isard.small_study(), "--simulations", 30_000, "--step", 0.02, *flags]
    began = time.monotonic()
    isard(*words, "-o", "whole.h5")
    duration = time.monotonic() - began
    expected = particles(isard, "whole.h5")
    draws = random.Random(1)
    kills = 0
    while kills < 30:
        for _ in range(draws.randint(1, 3)):
            process = isard.start(*words, "-o", "fit.h5", "--resume", "--threads", draws.randint(1, 3))
            time.sleep(draws.uniform(0, duration))
            process.kill()
            kills += process.wait() == -signal.SIGKILL
        isard(*words, "-o", "fit.h5", "--resume")
        assert particles(isard, "fit.h5") == expected
        (isard.folder / "fit.h5").unlink()
        assert not list(isard.folder.glob("fit.h5*"))


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_fit_gives_a_partial_table_and_goes_on(isard, ending):
    words = ["fit", isard.small_study(), "--simulations", 150_000, "--step", 0.01]
    process = isard.start(*words, "-o", "fit.h5")
    isard.wait_for_file(process, "fit.h5.journal", 200_000)
    process.send_signal(signal.SIGSTOP)
    assert "another process is writing" in isard(*words, "-o", "fit.h5", "--force", code=2).stderr
    process.send_signal(ending)
    process.send_signal(signal.SIGCONT)
    assert process.wait() == -ending
    isard("fit", "study.toml", "--simulations", saved(isard), "--step", 0.01, "-o", "short.h5")
    assert isard.rows("table", "fit.h5") == isard.rows("table", "short.h5")
    assert "--force" in isard(*words, "-o", "fit.h5", code=2).stderr
    assert isard.rows(*words, "-o", "fit.h5", "--resume") == isard.rows(*words, "-o", "whole.h5")


@pytest.mark.parametrize("distance", ["chi-square", "learned", "likelihood"])
def test_a_finished_fit_can_be_extended(isard, distance):
    words = ["fit", isard.small_study(), "--distance", distance, "--simulations"]
    isard(*words, 7000, "-o", "fit.h5")
    isard(*words, 13_001, "-o", "fit.h5", "--resume")
    isard(*words, 13_001, "-o", "whole.h5")
    assert particles(isard, "fit.h5") == particles(isard, "whole.h5")


def test_resuming_names_what_changed(isard):
    words = ["fit", isard.small_study(), "-o", "fit.h5"]
    isard(*words, "--simulations", 500)
    for flags, change in [(["--seed", 2], "the seed (1, then 2)"), (["--simulations", 400], "number of simulations"),
                          (["--set", "factor=2"], "--set (none, then factor=2)"), (["--engine", "ode"], "the engine")]:
        assert change in isard(*words, "--resume", *flags, code=2).stderr
    isard("fit", isard.folder / "study.toml", "-o", "fit.h5", "--resume")
    isard.write("sero.csv", "time,tested,positive\n2,20,6")
    assert "changed: the file sero.csv" in isard(*words, "--resume", code=2).stderr
    assert [path.name for path in isard.folder.glob("fit.h5*")] == ["fit.h5"]


# The journal comes to 0.96 MB and the file, with these thresholds, to over 2 MB, so each limit breaks another write.
@pytest.mark.parametrize("limit", [100, 30_000, 500_000, 1_100_000, 2_000_000])
def test_a_failed_write_loses_nothing_and_spares_the_old_file(isard, limit):
    words = ["fit", isard.small_study(), "--simulations", 20_000, "--thresholds", "1,80,90"]
    isard(*words, "-o", "fit.h5", "--seed", 2)
    old = (isard.folder / "fit.h5").read_bytes()
    process = isard.start(*words, "-o", "fit.h5", "--force",
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    message = process.communicate()[1]
    assert process.returncode == 1 and "cannot write" in message and "File too large" in message
    assert (isard.folder / "fit.h5").read_bytes() == old
    (isard.folder / "fit.h5").unlink()
    if limit >= 500_000:
        assert ("partial" in isard("table", "fit.h5").stderr) == (limit < 1_000_000)
        assert limit > 1_000_000 or saved(isard) >= limit // 48 - 4096 - 200
    assert isard.rows(*words, "-o", "fit.h5", "--resume") == isard.rows(*words, "-o", "whole.h5")
