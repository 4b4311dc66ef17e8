"""Holds a fit's medians and interval widths to an independent posterior from references/."""

import math

from references.summaries import QUANTILES, median_and_width


def disagreements(quantiles, size, reference):
    """Those of the median and the width that are over 4.5 standard errors of the difference from the reference's."""
    found = []
    for name, value in median_and_width(*quantiles).items():
        expected, error = reference[name]
        # The fit has the reference's error, scaled to its own effective size.
        allowed = 4.5 * error * math.sqrt(1 + reference["size"] / size)
        if not abs(value - expected) <= allowed:
            found.append(f"the {name} is {value:.4g}, not {expected:.4g} ± {allowed:.2g}")
    return found


def assert_posterior(isard, fit, reference, priors, threshold=None, like_their_priors=()):
    """Also fails if the prior would have passed, except for the parameters of which the data say too little."""
    rows = isard.rows_by("parameter", "table", fit, *(["--thresholds", threshold] if threshold else []))
    particles = isard.rows("export", fit, *(["--threshold", threshold] if threshold else []))
    weights = [float(particle["weight"]) for particle in particles]
    size = sum(weights) ** 2 / sum(weight ** 2 for weight in weights)
    assert list(rows)[:len(reference)] == list(reference)  # derived quantities follow
    for name, row in list(rows.items())[:len(reference)]:
        wrong = disagreements([float(row[column]) for column in ("q2.5", "median", "q97.5")], size, reference[name])
        assert not wrong, f"{name}: {wrong}"
        if name not in like_their_priors:
            assert disagreements(priors[name].ppf(QUANTILES), size, reference[name]), f"the prior of {name} would pass"
