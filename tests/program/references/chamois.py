"""Rejection ABC for examples/chamois, recorded from a separate, plain C++ reading of the paper's equations S1 to S30.

That program made 100,000 simulations, and is not in this repository.
"""

import math

from scipy import stats

PRIORS = {"beta_T": stats.uniform(0, 0.05), "beta_P": stats.uniform(0, 1), "mu_T": stats.uniform(0, 0.99)}
# By threshold: the 2.5%, 50% and 97.5% quantiles, each with 4 to 4.5 standard errors of the difference of two such
# fits. Taking them all as 4.5 errs on the strict side.
QUANTILES = {
    1: {"beta_T": [(0.001959, 0.0032), (0.02566, 0.0047), (0.04721, 0.0025)],
        "beta_P": [(0.1597, 0.045), (0.4618, 0.061), (0.9261, 0.069)],
        "mu_T": [(0.568, 0.027), (0.6685, 0.016), (0.8218, 0.034)]},
    10: {"beta_T": [(0.003061, 0.001), (0.03326, 0.0011), (0.04926, 0.00029)],
         "beta_P": [(0.1477, 0.013), (0.5702, 0.024), (0.9745, 0.0066)],
         "mu_T": [(0.4387, 0.0097), (0.5754, 0.0085), (0.8287, 0.016)]}}


def posterior(threshold):
    found = {}
    for name, quantiles in QUANTILES[threshold].items():
        lower, median, upper = ([value, margin / (4.5 * math.sqrt(2))] for value, margin in quantiles)
        # Quantiles so far apart are all but independent.
        width = [upper[0] - lower[0], math.hypot(lower[1], upper[1])]
        found[name] = {"size": 1000 * threshold, "median": median, "width": width}
    return found
