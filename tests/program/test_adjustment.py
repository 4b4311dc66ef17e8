"""The regression adjustment and its transforms, against NumPy, on synthetic data."""

import h5py
import numpy as np
import pytest
from scipy.special import expit, logit

MODEL = """states S, R
param k = 1
init S = 100
flow infection: S -> R at k / 10
observe immune = R / N
"""
STUDY = """model = "m.model"
[priors]
k = "{prior}"
[[data]]
file = "sero.csv"
observe = "immune"
synthetic = true
"""
SURVEY = """time,tested,positive
4,200,44
9,200,85
"""
ADJUSTED = ["f.h5", "--threshold", 10, "--adjust", "linear"]


def logit_scale(lower, upper):
    return (lambda value: logit((value - lower) / (upper - lower)),
            lambda scaled: lower + (upper - lower) * expit(scaled))


def assert_adjusted(rows, name, values, gaps, distances, scale):
    """Local-linear regression on the nearest tenth (Beaumont, Zhang and Balding 2002)."""
    forth, back = scale
    kept = np.argsort(distances, kind="stable")[:len(values) // 10]
    weights = 1 - (distances[kept] / distances[kept[-1]]) ** 2
    design = np.c_[np.ones(len(kept)), gaps[kept]]
    slopes = np.linalg.solve(design.T * weights @ design, design.T * weights @ forth(values[kept]))[1:]
    np.testing.assert_allclose([float(row[name]) for row in rows], back(forth(values[kept]) - gaps[kept] @ slopes))
    np.testing.assert_allclose([float(row["weight"]) for row in rows], weights / weights.sum(), atol=1e-15)


def import_draws(isard, scale):
    """Imports a table as R writes it, and returns theta, the statistics' gaps to the data, and the distances."""
    random = np.random.default_rng(1)
    scaled = random.normal(1, 0.8, size=2000)
    theta = scale[1](scaled)
    statistics = scaled[:, None] + random.normal(size=(2000, 2)) * [0.3, 5]
    lines = [f'"{i + 1}",{s[0]!r},{t!r},{s[1]!r}' for i, (t, s) in enumerate(zip(theta.tolist(), statistics.tolist()))]
    isard.write("t.csv", '"","a","theta","b"\n' + "\n".join(lines))
    isard("import", "t.csv", "--observed", isard.write("o.csv", "b;a\n2;1,5"), "--parameters", "theta", "-o", "f.h5")
    gaps = statistics - [1.5, 2]
    spreads = 1.4826 * np.median(abs(statistics - np.median(statistics, axis=0)), axis=0)
    return theta, gaps, np.hypot(*(gaps / spreads).T)


@pytest.mark.parametrize("transform, scale", [
    ("none", (np.asarray, np.asarray)),
    ("log", (np.log, np.exp)),
    ("logit", logit_scale(0, 1)),
    ("logit(-2,5)", logit_scale(-2, 5)),
    ("logit(1 / 4, 2^3)", logit_scale(0.25, 8))])
def test_import_and_its_adjustment_match_numpy(isard, transform, scale):
    table = import_draws(isard, scale)
    assert_adjusted(isard.rows("export", *ADJUSTED, "--transform", f"theta={transform}"), "theta", *table, scale)


@pytest.mark.parametrize("prior, transform, bounds", [
    ("uniform(0.4, 3)", "logit", (0.4, 3)),
    ("normal(1, 1, min = 0.3, max = 2)", "logit", (0.3, 2)),
    ("uniform(0.4, 3)", "logit(0,10)", (0, 10)),
    ("log-normal(-0.5, 0.1)", "logit", (0, 1))])
def test_logit_takes_the_bounds_given_or_else_the_priors_or_else_0_and_1(isard, prior, transform, bounds):
    isard.write("m.model", MODEL)
    isard.write("sero.csv", SURVEY)
    isard("fit", isard.write("s.toml", STUDY.format(prior=prior)), "--simulations", 2000, "-o", "f.h5")
    with h5py.File(isard.folder / "f.h5") as file:
        stored = file["simulations"]
        table = stored["parameters"][:, 0], stored["statistics"][:] - [44, 85], stored["distance"][:]
    assert_adjusted(isard.rows("export", *ADJUSTED, "--transform", f"k={transform}"), "k", *table, logit_scale(*bounds))


@pytest.mark.parametrize("transform, problem", [
    ("theta=logit", "lies outside its transform's range"),
    ("theta=logit(4,5)", "lies outside its transform's range"),
    ("theta=logit(3,3)", "lies outside its transform's range"),
    ("theta=logit(5)", "unknown transform 'logit(5)'"),
    ("theta=logit(1,2,3)", "NAME=logit(MIN,MAX)"),
    ("theta=logit(0,top)", "'top'"),
    ("theta=probit", "unknown transform 'probit'"),
    ("thetta=logit", "did you mean 'theta'?"),
    ("logit", "is not a transform")])
def test_a_bad_transform_is_refused(isard, transform, problem):
    import_draws(isard, logit_scale(-2, 5))
    done = isard("export", *ADJUSTED, "--transform", transform, code=2)
    assert problem in done.stderr and done.stdout == ""


def test_a_transform_needs_an_adjustment(isard):
    import_draws(isard, logit_scale(0, 1))
    assert "add --adjust linear" in isard("table", "f.h5", "--transform", "theta=logit", code=2).stderr
