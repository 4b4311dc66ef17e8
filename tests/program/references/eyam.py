"""Rejection ABC for examples/eyam at a given tolerance, with Gillespie's direct method."""

import numpy as np
from scipy import stats

from . import read_survey, summaries

PRIORS = {"contact": stats.loguniform(0.005, 0.05), "removal": stats.loguniform(1, 10)}


def run_for(random, span, runs):
    """Each column of runs holds S, I, contact and removal, and is carried on in place."""
    active = np.flatnonzero(runs[1])
    (s, i, contact, removal), time = runs[:4, active], 0
    while active.size:
        rate = contact * s + removal
        time = time + random.exponential(size=active.size) / (rate * i)
        happens = time < span
        infects = happens & (random.random(active.size) * rate > removal)
        s, i = s - infects, i + 2 * infects - happens
        goes_on = happens & (i > 0)
        runs[:2, active[~goes_on]] = s[~goes_on], i[~goes_on]
        active, s, i, contact, removal, time = (array[goes_on] for array in (active, s, i, contact, removal, time))


def accepted(random, tolerance, simulations):
    draws = [prior.rvs(simulations, random_state=random) for prior in PRIORS.values()]
    runs = np.array([np.full(simulations, 254), np.full(simulations, 7), *draws, np.zeros(simulations)])
    survey = read_survey("eyam/counts.csv")
    for before, row in zip(survey, survey[1:]):
        run_for(random, float(row["time"]) - float(before["time"]), runs)
        counts = np.array([[int(row["susceptible"])], [int(row["infective"])]])
        runs[4] += ((counts - runs[:2]) ** 2 / np.maximum(counts + runs[:2], 1)).sum(axis=0)
        runs = runs[:, runs[4] <= tolerance]
    return runs[2:4]


def posterior(random, tolerance, simulations=3_000_000):
    draws = np.hstack([accepted(random, tolerance, 50_000) for _ in range(simulations // 50_000)])
    return {name: summaries.of_draws(values, random) for name, values in zip(PRIORS, draws)}
