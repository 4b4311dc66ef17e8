"""A parameter's posterior as its median and the width of its 95% interval, each with its Monte Carlo error.

A summary is {"size": effective sample size, "median": [value, standard error], "width": [value, standard error]}.
The errors come from the bootstrap.
"""

import numpy as np

QUANTILES = [0.025, 0.5, 0.975]
RESAMPLES = 400


def median_and_width(lower, median, upper):
    return {"median": median, "width": upper - lower}


def summary(size, quantiles, resampled_quantiles):
    values, resampled = median_and_width(*quantiles), median_and_width(*np.transpose(resampled_quantiles))
    return {"size": size} | {name: [values[name], resampled[name].std()] for name in values}


def of_draws(draws, random):
    resampled = [np.quantile(random.choice(draws, len(draws)), QUANTILES) for _ in range(RESAMPLES)]
    return summary(len(draws), np.quantile(draws, QUANTILES), resampled)


def of_rejection(draws, distances, threshold, random):
    """Each resample repeats the rejection, since a tolerance that is a quantile has an error of its own."""
    size = round(len(draws) * threshold / 100)
    nearest = draws[np.argsort(distances)[:2 * size]]
    resampled = [np.quantile(np.repeat(nearest, random.poisson(size=2 * size))[:size], QUANTILES)
                 for _ in range(RESAMPLES)]
    return summary(size, np.quantile(nearest[:size], QUANTILES), resampled)


def of_weighted(points, weights, random, size=None):
    """The errors are those of independent draws, as many as the weights' effective size unless one is given."""
    order = np.argsort(points)
    levels = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    size = size or round(weights.sum() ** 2 / (weights ** 2).sum())
    resampled = [np.quantile(random.random(size), QUANTILES) for _ in range(RESAMPLES)]
    return summary(size, np.interp(QUANTILES, levels, points[order]), np.interp(resampled, levels, points[order]))
