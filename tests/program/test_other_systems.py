"""Saved simulations that this system would not have made get a warning where a fit goes on from them."""

import h5py
import pytest

WARNING = "does not repeat the simulations saved in"


def scale(isard, name, dataset, row, factor):
    """Stands in for another system's libraries."""
    with h5py.File(isard.folder / name, "r+") as file:
        values = file["simulations"][dataset]
        values[row] = values[row] * factor


@pytest.mark.parametrize("dataset, row, factor, warns", [
    ("parameters", 3, 1.001, True), ("parameters", 4999, 1.001, True), ("statistics", 3, 2, True),
    ("parameters", 3, 1 + 1e-14, False)])
def test_extending(isard, dataset, row, factor, warns):
    words = ["fit", isard.small_study(), "-o", "fit.h5", "--simulations"]
    isard(*words, 5000)
    scale(isard, "fit.h5", dataset, row, factor)
    assert isard(*words, 5100, "--resume").stderr.count(WARNING) == warns
    assert (WARNING in isard("table", "fit.h5").stderr) == warns


def test_extending_a_fit_by_likelihood(isard):
    words = ["fit", isard.small_study(), "-o", "fit.h5", "--method", "likelihood", "--effective-size"]
    isard(*words, 50)
    assert WARNING not in isard(*words, 60, "--resume").stderr
    scale(isard, "fit.h5", "parameters", 0, 1.001)
    assert "weights may then be wrong" in isard(*words, 70, "--resume").stderr


def test_merging_names_the_shard(isard):
    for number in (1, 2, 3):
        isard("fit", isard.small_study(), "--simulations", 900, "--shard", f"{number}/3")
    words = ["merge", "study-1.h5", "study-2.h5", "study-3.h5", "-o", "all.h5", "--force"]
    assert WARNING not in isard(*words).stderr
    scale(isard, "study-2.h5", "parameters", 5, 1.001)
    assert f"{WARNING} 'study-2.h5'" in isard(*words).stderr
