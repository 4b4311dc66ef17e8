"""Remakes recorded.json, for the posteriors that take minutes. Run it when one of those examples changes:

    cd tests/program && /usr/bin/python3 -B -m references.record
"""

import json

import numpy as np

from . import RECORDED, chamois_ode, herd

if __name__ == "__main__":
    posteriors = herd.posteriors(np.random.default_rng(1))
    posteriors["chamois-ode"] = chamois_ode.posterior(np.random.default_rng(2))
    rounded = json.loads(json.dumps(posteriors), parse_float=lambda text: float(f"{float(text):.5g}"))
    RECORDED.write_text(json.dumps(rounded, indent=2) + "\n")
