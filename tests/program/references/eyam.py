"""The exact posterior of examples/eyam. Between two counts, the epidemic is a walk on infections and deaths."""

import numpy as np
from scipy import interpolate, stats

from . import read_survey, summaries

PRIORS = {"contact": stats.loguniform(0.005, 0.05), "removal": stats.loguniform(1, 10)}


def transition_probability(before, after, contact, removal):
    """By uniformisation, for arrays of the parameters."""
    (start, s, i), (end, s_after, i_after) = before, after
    infections = np.arange(s - s_after + 1)[:, None, None]
    deaths = np.arange(s + i - s_after - i_after + 1)[None, :, None]
    infective = np.maximum(i + infections - deaths, 0)
    infecting, dying = contact * (s - infections) * infective, removal * infective
    fastest = (infecting + dying).max()
    mean = fastest * (end - start)
    state = np.zeros(infecting.shape)
    state[0, 0] = 1
    total = 0
    for probability in stats.poisson.pmf(np.arange(int(mean + 8 * mean ** 0.5)), mean):
        total = total + probability * state[-1, -1]
        infected, died = state * infecting / fastest, state * dying / fastest
        state = state - infected - died
        state[1:] += infected[:-1]
        state[:, 1:] += died[:, :-1]
    return total


def posterior(random):
    """The log-likelihood is smooth, so a spline through a coarse grid will do. The priors are flat in the logs."""
    survey = read_survey("eyam/counts.csv")
    rows = [(float(row["time"]), int(row["susceptible"]), int(row["infective"])) for row in survey]
    coarse = np.log(np.geomspace(0.012, 0.031, 9)), np.log(np.geomspace(2, 5.1, 9))
    rates = [np.exp(logs).ravel() for logs in np.meshgrid(*coarse, indexing="ij")]
    logs = sum(np.log(transition_probability(*pair, *rates)) for pair in zip(rows, rows[1:]))
    fine = [np.linspace(axis[0], axis[-1], 500) for axis in coarse]
    density = np.exp(interpolate.RectBivariateSpline(*coarse, logs.reshape(9, 9))(*fine))
    return {name: summaries.of_weighted(np.exp(fine[axis]), density.sum(axis=1 - axis), random, size=100_000)
            for axis, name in enumerate(PRIORS)}
