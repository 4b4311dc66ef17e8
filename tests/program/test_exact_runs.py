"""A fit by likelihood gives the same bits however it is run, stopped or extended."""

import math
import random
import shutil
import signal
import time

import h5py
import pytest

from exact_check import assert_exact, cdfs_on_grid, share_stopped
from references import small_sis
from test_cluster import mpirun
from test_resume import particles


def write_many(isard):
    """Eleven parameters, so that it takes Markov chains."""
    names = [f"a{i}" for i in range(9)]
    small_sis.write_study(isard, "binomial", more_priors="".join(f'{name} = "normal(0, 1)"\n' for name in names))
    isard.write("sis.model", small_sis.MODEL + "".join(f"param {name} = 0\n" for name in names))
    return "study.toml"


def write_ode(isard):
    return small_sis.write_study(isard, "ode")


@pytest.fixture(params=[small_sis.write_costly_study, write_many, write_ode], ids=["filter", "chains", "ode"])
def words(request, isard):
    return ["fit", request.param(isard), "--method", "likelihood"]


def everything(isard, name):
    return particles(isard, name) + isard("predict", name, "--at", "2.5,12", "--runs", 100).stdout


def test_any_number_of_threads_or_ranks_gives_the_same_bits(isard, words):
    isard(*words, "-o", "one.h5", "--threads", 1)
    isard(*words, "-o", "five.h5", "--threads", 5)
    assert mpirun(isard, 3, *words, "-o", "ranks.h5", "--threads", 2).returncode == 0
    assert everything(isard, "one.h5") == everything(isard, "five.h5") == everything(isard, "ranks.h5")


def test_kills_at_random_instants_change_nothing(isard, words):
    words += ["--effective-size", 1500]
    began = time.monotonic()
    isard(*words, "-o", "whole.h5")
    duration = time.monotonic() - began
    draws = random.Random(1)
    kills = 0
    while kills < 6:
        for ending in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL):
            process = isard.start(*words, "-o", "fit.h5", "--resume", "--threads", draws.randint(1, 3))
            time.sleep(draws.uniform(0, duration / 2))
            process.send_signal(ending)
            kills += process.wait() == -signal.SIGKILL
        isard(*words, "-o", "fit.h5", "--resume")
        assert everything(isard, "fit.h5") == everything(isard, "whole.h5")
        (isard.folder / "fit.h5").unlink()


def test_a_capped_fit_and_a_finished_one_extend_to_what_a_larger_fit_gives(isard, words):
    isard(*words, "-o", "fit.h5", "--simulations", 9000, code=None)
    assert "--resume and a larger --simulations" in isard("table", "fit.h5", code=None).stderr
    isard(*words, "-o", "fit.h5", "--resume", "--simulations", "4e9")
    isard(*words, "-o", "default.h5")
    assert everything(isard, "fit.h5") == everything(isard, "default.h5")
    rows = isard.rows(*words, "-o", "fit.h5", "--resume", "--effective-size", 6000)
    assert all(float(row["ess"]) >= 6000 for row in rows)
    isard(*words, "-o", "whole.h5", "--effective-size", 6000)
    assert everything(isard, "fit.h5") == everything(isard, "whole.h5")
    for flags, change in [(["--effective-size", 500], "may only rise"), (["--particles", 99], "--particles")]:
        assert change in isard(*words, "-o", "fit.h5", "--resume", *flags, code=2).stderr


def test_a_fit_of_format_4_goes_on_with_filters_of_fixed_size(isard):
    """It was capped in its first round, and has no partial log-likelihoods."""
    shutil.copy(isard.root / "tests" / "formats" / "4-capped.h5", isard.folder / "fit.h5")
    study = small_sis.write_costly_study(isard, more="synthetic = true\n")
    done = isard("fit", study, "--method", "likelihood", "-o", "fit.h5", "--resume", "--simulations", "4e9")
    assert "warning" not in done.stderr and share_stopped(isard) == 0
    with h5py.File(isard.folder / "fit.h5") as file:
        assert file["simulations/sampler_state"].shape[1] == 3 + 2 + len(small_sis.TIMES)
    exact = small_sis.Posterior("exact")
    assert_exact(isard, "fit.h5", cdfs_on_grid(exact.likelihood, small_sis.PRIORS), small_sis.PRIORS,
                 math.log(exact.likelihood.mean()))


def test_an_unfinished_fit_says_first_that_it_has_not_converged(isard):
    words = ["fit", small_sis.write_study(isard), "--method", "likelihood", "--effective-size", "1e6", "-o", "fit.h5"]
    process = isard.start(*words)
    journal = isard.folder / "fit.h5.journal"
    while not journal.exists() or journal.stat().st_size < 300_000:
        assert process.poll() is None
        time.sleep(0.01)
    process.kill()
    process.wait()
    first = isard("table", "fit.h5").stderr.splitlines()[0]
    assert first.startswith("warning: This fit has not converged") and "It is partial" in first
