"""Equally weighted draws from weighted particles."""

import numpy as np
import pandas as pd

from ._messages import log

NOT_PARAMETERS = ["index", "distance", "weight"]


def equally_weighted(particles: pd.DataFrame, quiet: bool) -> pd.DataFrame:
    """A systematic resample, as large as the effective size, so that its length does not overstate its precision."""
    weights = particles["weight"].to_numpy(dtype=float)
    draws = particles.drop(columns=NOT_PARAMETERS)
    is_resampled = not np.allclose(weights, weights[:1], rtol=1e-12, atol=0)
    effective_size = float(weights.sum() ** 2 / (weights ** 2).sum() if is_resampled else len(weights))
    if is_resampled:
        # NumPy promises that this generator's stream never changes.
        random = np.random.RandomState(1)
        count = round(effective_size)
        totals = np.cumsum(weights)
        picks = np.searchsorted(totals, (np.arange(count) + random.uniform()) / count * totals[-1], side="right")
        # Particles come in order of distance, and head() should be a fair sample too.
        draws = draws.iloc[random.permutation(picks)].reset_index(drop=True)
        if not quiet:
            log(f"The {len(weights):,} particles have unequal weights, so they were resampled to {count:,} draws, "
                "their effective size. resample=False gives the particles with their weights.")
    draws.attrs.update(resampled=is_resampled, effective_size=effective_size)
    return draws
