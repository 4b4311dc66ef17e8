"""The exact posterior of examples/chamois-ode, by importance sampling.

SciPy has no solver for delay equations. Heun's method serves, since every lag, season and event falls on a whole day.
"""

from collections import deque
from datetime import date, timedelta

import numpy as np
from scipy import stats

from . import read_survey, summaries

PRIORS = {"beta_T": stats.uniform(0, 0.05), "beta_P": stats.uniform(0, 1), "mu_T": stats.uniform(0, 0.99)}
AGES = ["newborn", "yearling", "subadult", "adult"]
# The state is x[compartment, age, sex, parameter set], with females first. CASES counts infections and is no animal.
S, T, R, P, S0, RG, CASES = range(7)


def hazard(risk, days):
    return -np.log1p(-np.asarray(risk)) / days


def ratio(a, b):
    return np.divide(a, b, out=np.zeros_like(a), where=b != 0)


def crowding(x):
    return 1 / (1 + np.exp(0.0012 * (3000 - x[:CASES].sum(axis=(0, 1, 2)))))


def force_of_infection(x, beta_t, beta_p, is_mating):
    both = np.array([beta_t * x[T] + beta_p * x[P], x[:CASES].sum(axis=0)])
    everyone, bucks, subadult_males = both.sum(axis=(1, 2)), both[:, 3, 1], both[:, 2, 1]
    force = np.empty_like(x[S])
    force[:] = np.divide(*(everyone if is_mating else everyone - bucks))
    force[2, 1] = np.divide(*everyone)
    force[3, 1] = np.divide(*(everyone if is_mating else bucks + subadult_males))
    return force


def births(x, ago):
    """The newborns of each compartment, per day. ago(days) gives the crowding and the mothers' cases then."""
    mothers = x[:, 2:, 0]
    room = np.array([1 - ago(730)[0], np.ones(x.shape[-1])]) / 63
    healthy, carriers = room * [[0.65], [0.85]], room * [[0.33], [0.43]]
    early = ratio(ago(85)[1] - ago(170)[1], ago(51)[1] - ago(170)[1])
    born = np.zeros_like(mothers)
    born[S0] = healthy * mothers[R]
    born[S] = healthy * mothers[S]
    born[R] = healthy * (mothers[T] + (1 - early) * mothers[RG])
    born[P] = 0.5 * (healthy * early * mothers[RG] + carriers * mothers[P])
    return born.sum(axis=1)


def slope(x, day, ago, beta_t, beta_p, mu_t):
    death = np.empty_like(x[S])
    death[:2] = hazard(0.10 + 0.49 * crowding(x), 365)
    death[2:] = hazard([[0.105, 0.143], [0.12, 0.17]], 365)[..., None]
    infections = x[S] * force_of_infection(x, beta_t, beta_p, day >= (11, 5) or day <= (1, 7))
    recoveries, unprotected, waned = x[T] / 51, x[S0] / 60, x[R, 3] / (8 * 365)
    change = -death * x
    change[CASES] = infections
    change[S] += unprotected - infections
    change[T] += infections - recoveries - hazard(mu_t, 51) * x[T]
    change[R] += recoveries
    change[P] -= hazard(0.75, 365) * x[P]
    change[S0] -= unprotected
    change[S, 3] += waned
    change[R, 3] -= waned
    if day >= (11, 5) or day <= (7, 1):
        change[R, 2:, 0] -= recoveries[2:, 0]
        change[RG, 2:, 0] += recoveries[2:, 0]
    if (4, 30) <= day <= (7, 1):
        change[:, 0] += births(x, ago)[:, None] / 2
    return change


def grow_older(x):
    x[R] += x[RG]
    x[S, 1] += x[S0, 1]
    x[RG] = x[S0, 1] = 0
    x[:CASES, 3] += x[:CASES, 2]
    x[:CASES, 1:3] = x[:CASES, :2].copy()
    x[:CASES, 0] = 0


def autumns(parameters, steps_a_day):
    """The animals on 15 October of each year."""
    x = np.zeros((7, 4, 2, parameters.shape[1]))
    x[S] = np.array([[0, 0], [100, 100], [70, 65], [285, 180]])[..., None]
    history = deque([(crowding(x), x[CASES, 2:, 0].copy())] * (730 * steps_a_day + 1), maxlen=730 * steps_a_day + 1)
    found = {}
    today = date(1984, 8, 1)
    while 2002 not in found:
        day = today.month, today.day
        if day == (7, 2):
            grow_older(x)
        if today == date(1991, 6, 1):
            x[P, 0, 0] += 1
        if day == (10, 15):
            found[today.year] = x[:CASES].sum(axis=2)
        for _ in range(steps_a_day):
            first = slope(x, day, lambda days: history[-days * steps_a_day - 1], *parameters)
            second = slope(x + first / steps_a_day, day, lambda days: history[-days * steps_a_day], *parameters)
            x += (first + second) / (2 * steps_a_day)
            history.append((crowding(x), x[CASES, 2:, 0].copy()))
        today += timedelta(1)
    return found


def log_likelihood(parameters, steps_a_day=1):
    years = autumns(parameters, steps_a_day)
    total = 0
    for row in read_survey("chamois-ode/serosurvey.csv"):
        animals = years[int(row["year"])][:, AGES.index(row["age"])]
        share = animals[[S0, R, RG]].sum(axis=0) / animals.sum(axis=0)
        total += stats.binom.logpmf(int(row["positive"]), int(row["tested"]), share)
    for row in read_survey("chamois-ode/counts.csv"):
        total += stats.lognorm.logpdf(int(row["value"]), 0.1, scale=years[int(row["year"])].sum(axis=(0, 1)))
    return total


def posterior(random):
    """Pilot rounds, from the prior on, fit a Student proposal to their best points, and the last round is weighted."""
    lower, upper = np.transpose([prior.support() for prior in PRIORS.values()])
    points = random.uniform(lower, upper, (500, 3))
    log_weights = log_likelihood(points.T)
    for size in (500, 500, 500, 12_000):
        # The floor stops a round that has a few heavy points from collapsing the next one.
        weights = np.exp(np.minimum(log_weights - np.sort(log_weights)[-20], 0))
        proposal = stats.multivariate_t(np.average(points, 0, weights), np.cov(points.T, aweights=weights), df=5)
        points = proposal.rvs(size, random_state=random)
        points = points[((lower < points) & (points < upper)).all(axis=1)]
        batches = np.array_split(points.T, size // 1000 or 1, axis=1)
        log_weights = np.hstack([log_likelihood(batch.copy()) for batch in batches]) - proposal.logpdf(points)
    weights = np.exp(log_weights - log_weights.max())
    return {name: summaries.of_weighted(values, weights, random) for name, values in zip(PRIORS, points.T)}
