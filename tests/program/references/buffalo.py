"""The exact posterior of examples/buffalo, by quadrature of the model's closed form."""

import numpy as np
from scipy import special, stats

from . import read_survey, summaries

PRIORS = {"waning": stats.loguniform(0.1, 20), "force": stats.loguniform(0.05, 20)}


def posterior(random):
    # Cells of equal prior probability, so that a cell's weight is its likelihood.
    axes = [prior.ppf((np.arange(600) + 0.5) / 600) for prior in PRIORS.values()]
    waning, force = np.meshgrid(*axes, indexing="ij")
    log_likelihood = 0
    for row in read_survey("buffalo/serology.csv"):
        age = float(row["mid_age"])
        maternal = np.exp(-waning * age)
        susceptible = waning * age * maternal * special.exprel((waning - force) * age)
        counts = int(row["maternal"]), int(row["not_maternal"]) - int(row["recovered"]), int(row["recovered"])
        log_likelihood += sum(map(special.xlogy, counts, (maternal, susceptible, 1 - maternal - susceptible)))
    weights = np.exp(log_likelihood - log_likelihood.max())
    # Quadrature has no Monte Carlo error, so it counts as a sample far larger than any fit.
    return {name: summaries.of_weighted(axes[i], weights.sum(axis=1 - i), random, size=50_000)
            for i, name in enumerate(PRIORS)}
