"""The tests find the program as users do, by ISARD or on the PATH. ISARD_SLOWDOWN multiplies their time limits."""

import signal
import warnings

import pytest

import isard
from common import LIMIT, MODEL, SURVEY


@pytest.fixture(autouse=True)
def own_folder_and_time_limit(tmp_path, monkeypatch):
    def give_up(*_):
        pytest.fail(f"the test took over {LIMIT} s")

    monkeypatch.chdir(tmp_path)
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(LIMIT)
    yield
    signal.alarm(0)


@pytest.fixture(scope="session")
def study():
    return isard.Study(
        MODEL, priors={"beta": "uniform(1, 15)"}, scenarios={"slow": {"beta": 1}}, fit={"thresholds": [10, 50]},
        data={"file": SURVEY, "observe": "seropositive", "synthetic": True})


@pytest.fixture(scope="session")
def fitted(study, tmp_path_factory):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", isard.IsardWarning)
        return isard.fit(study, output=tmp_path_factory.mktemp("fit") / "fit.h5", simulations=600)
