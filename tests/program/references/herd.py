"""Rejection ABC and the exact posterior for examples/starter and the tutorial, with a plain chain-binomial model."""

import math
from datetime import date

import numpy as np
from scipy import stats

from . import read_survey, summaries

PRIORS = {"beta": stats.uniform(1, 14), "gamma": stats.lognorm(0.3, scale=math.exp(1.1))}
STEP, DEATH, AGEING = 1 / 104, 0.2, 0.8  # the step is the automatic one of both studies
AGES = ["young", "adult"]


def leavers(random, animals, *rates):
    """How many leave by each of these competing rates in a step. The rest of the leavers die."""
    total = DEATH + sum(rates)
    left = gone = random.binomial(animals, -np.expm1(-total * STEP))
    moved = []
    for rate in rates:
        moved.append(random.binomial(left, rate / total))
        left, total = left - moved[-1], total - rate
    return gone, *moved


def advance(random, herd, beta, gamma):
    """herd[age, state] holds one count for each simulation."""
    size = herd.sum(axis=(0, 1))
    onward = [[beta * herd[:, 1].sum(axis=0) / size], [gamma], []]
    after = herd.copy()
    for state, rates in enumerate(onward):
        young_gone, aged, *young_on = leavers(random, herd[0, state], AGEING, *rates)
        adults_gone, *adults_on = leavers(random, herd[1, state], *rates)
        after[:, state] += [-young_gone, aged - adults_gone]
        if rates:
            after[:, state + 1] += young_on + adults_on
    after[0, 0] += random.poisson(DEATH * size * STEP)
    return after


def terms_of(random, survey, beta, gamma):
    """For each row of the survey and each simulation, the chi-square term and the log-likelihood."""
    herd = np.repeat(np.array([[200, 0, 0], [790, 10, 0]])[..., None], len(beta), axis=2)
    steps = 0
    terms = []
    for row in survey:
        while steps * STEP < (date.fromisoformat(row["date"]) - date(2010, 1, 1)).days / 365.25:
            herd = advance(random, herd, beta, gamma)
            steps += 1
        animals, tested, positive = herd[AGES.index(row["age"])], int(row["tested"]), int(row["positive"])
        share = animals[2] / animals.sum(axis=0)
        drawn = random.binomial(tested, share)
        cells = [(positive, drawn), (tested - positive, tested - drawn)]
        terms.append([sum((o - s) ** 2 / np.maximum(o + s, 1) for o, s in cells),
                      stats.binom.logpmf(positive, tested, share)])
    return np.array(terms)


def posteriors(random, simulations=500_000):
    """At the 1% threshold, and weighted by the likelihood. The tutorial's survey lacks the starter's last visit."""
    survey = read_survey("starter/survey.csv")
    draws = {name: prior.rvs(simulations, random_state=random) for name, prior in PRIORS.items()}
    batches = np.array_split(np.array([draws["beta"], draws["gamma"]]), simulations // 10_000, axis=1)
    terms = np.concatenate([terms_of(random, survey, *batch) for batch in batches], axis=2)
    totals = {"starter": terms.sum(axis=0), "tutorial": terms[:-2].sum(axis=0)}
    found = {study: {name: summaries.of_rejection(draws[name], distances, 1, random) for name in draws}
             for study, (distances, _) in totals.items()}
    for study, (_, logs) in totals.items():
        found[f"{study}-exact"] = {name: summaries.of_weighted(draws[name], np.exp(logs), random) for name in draws}
    return found
