"""Holds a fit by likelihood to an exact posterior. It allows 4.5 standard errors at the fit's effective size."""

import math
import os

import h5py
import numpy as np

LEVELS = [0.025, 0.25, 0.5, 0.75, 0.975]
SEED = os.environ.get("ISARD_TEST_SEED", 1)  # set it to try others


def fit(isard, study="study.toml", *flags):
    return isard("fit", study, "--method", "likelihood", "-o", "fit.h5", "--seed", SEED, *flags).stderr


def data_blocks(isard, measurements):
    """The model's lines and the study's, for each (formula, value, sd)."""
    model = study = ""
    for i, (formula, value, sd) in enumerate(measurements):
        model += f"observe y{i} = {formula}\n"
        isard.write(f"y{i}.csv", f"time,value\n1,{value}\n")
        study += f'[[data]]\nfile = "y{i}.csv"\nobserve = "y{i}"\nnoise = "normal({sd})"\n'
    return model, study


def misses(quantiles, size, cdf):
    """A tail is promised half the effective size. The distribution function is read on both sides of a jump."""
    found = []
    for level, value in zip(LEVELS, quantiles, strict=True):
        allowed = 4.5 * math.sqrt(level * (1 - level) / (size if level == 0.5 else size / 2))
        below, up_to = cdf(value - 1e-9 * abs(value)), cdf(value + 1e-9 * abs(value))
        if not below - allowed <= level <= up_to + allowed:
            found.append(f"the {level} quantile is {value:.5g}, which has {up_to:.3f} below it")
    return found


def assert_exact(isard, fit, cdfs, priors, log_evidence):
    """Also fails if the priors would have passed."""
    done = isard("table", fit)
    assert "not converged" not in done.stderr, done.stderr
    rows = isard.rows_by("parameter", "table", fit)
    with h5py.File(isard.folder / fit) as file:
        draws = {name: values[:] for name, values in file["generations/1"].items()}
        found, error = file.attrs["log_evidence"], file.attrs["log_evidence_se"]
    for name, cdf in cdfs.items():
        size, lower, median, upper = (float(rows[name][column]) for column in ("ess", "q2.5", "median", "q97.5"))
        order = np.argsort(draws[name])
        quartiles = draws[name][order][np.searchsorted(np.cumsum(draws["weight"][order]), [0.25, 0.75])]
        assert size >= 400
        assert not misses([lower, quartiles[0], median, quartiles[1], upper], size, cdf), name
    assert any(misses(priors[name].ppf(LEVELS), 400, cdf) for name, cdf in cdfs.items())
    assert error < 0.5 and abs(found - log_evidence) <= 4.5 * error + 0.002


def share_stopped(isard):
    """Of the last filters of a fit. Under normal noise, only the roulette gives a likelihood of 0."""
    with h5py.File(isard.folder / "fit.h5") as file:
        return np.mean(file["simulations/distance"][-500:] == 1e300)


def cdfs_on_grid(likelihood, priors):
    """The grid has an axis for each prior, with a point at the middle of each of its equal shares."""
    def cdf_of(axis, prior):
        shares = np.moveaxis(likelihood, axis, 0).reshape(likelihood.shape[axis], -1).sum(axis=1)
        cumulative = np.append(0, np.cumsum(shares)) / shares.sum()
        return lambda value: np.interp(prior.cdf(value), np.linspace(0, 1, len(cumulative)), cumulative)
    return {name: cdf_of(axis, prior) for axis, (name, prior) in enumerate(priors.items())}


def grid_of(priors, points):
    return np.meshgrid(*(prior.ppf((np.arange(points) + 0.5) / points) for prior in priors.values()), indexing="ij")
