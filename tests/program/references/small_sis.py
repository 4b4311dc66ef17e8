"""An SIS epidemic among a few animals, whose likelihood and hidden states follow exactly from its transition matrix."""

import numpy as np
from scipy import linalg, stats

ANIMALS = 12
TIMES = np.arange(1, 9)
COUNTS = np.array([4, 7, 6, 9, 5, 8, 7, 6])  # synthetic
PRIORS = {"beta": stats.uniform(0.2, 3.8), "gamma": stats.loguniform(0.1, 3)}
MODEL = f"""step 0.5
states S, I
infected I
param beta = 1.5
param gamma = 0.6
init S = {ANIMALS - 2}
init I = 2
flow infection: S -> I at beta * (I + 0.5) / N
flow recovery: I -> S at gamma
observe ill = I
"""
STATES = np.arange(ANIMALS + 1)


def write_study(isard, engine="exact", noise="normal(1)", more_priors="", more=""):
    isard.write("sis.model", MODEL)
    isard.write("ill.csv", "time,value\n" + "".join(f"{t},{n}\n" for t, n in zip(TIMES, COUNTS)))
    return isard.write("study.toml", f"""model = "sis.model"
engine = "{engine}"
[priors]
beta = "uniform(0.2, 4)"
gamma = "log-uniform(0.1, 3)"
{more_priors}
[[data]]
file = "ill.csv"
observe = "ill"
noise = "{noise}"
{more}""")


def write_costly_study(isard, more_model="", **options):
    """The exact engine has no use for the step, but a short one makes a run seem costly enough to stop filters."""
    name = write_study(isard, **options)
    isard.write("sis.model", MODEL.replace("step 0.5", "step 0.005") + more_model)
    return name


def half_step(engine, beta, gamma):
    force = beta * (STATES + 0.5) / ANIMALS
    if engine == "exact":
        rates = np.diag((force * (ANIMALS - STATES))[:-1], 1) + np.diag(gamma * STATES[1:], -1)
        return linalg.expm((rates - np.diag(rates.sum(axis=1))) / 2)
    stay = stats.binom.pmf(STATES, STATES[:, None], np.exp(-gamma / 2))
    new = stats.binom.pmf(STATES, ANIMALS - STATES[:, None], -np.expm1(-force[:, None] / 2))
    return np.array([np.convolve(a, b)[:ANIMALS + 1] for a, b in zip(stay, new)])


class Posterior:
    """On a grid of the priors' quantiles. hidden[h] is the distribution of I at time h / 2, given all the data."""

    def __init__(self, engine, noise="normal(1)", points=50, half_steps=20):
        self.levels = (np.arange(points) + 0.5) / points
        seen = np.ones((half_steps + 1, ANIMALS + 1))
        seen[2 * TIMES] = STATES == COUNTS[:, None] if noise == "none" else stats.norm.pdf(COUNTS[:, None], STATES)
        steps = np.array([half_step(engine, beta, gamma) for beta in PRIORS["beta"].ppf(self.levels)
                          for gamma in PRIORS["gamma"].ppf(self.levels)])
        forward, backward = [np.tile(STATES == 2, (len(steps), 1))], [np.ones((len(steps), ANIMALS + 1))]
        for h in range(half_steps):
            forward.append(np.einsum("gi,gij->gj", forward[-1], steps) * seen[h + 1])
            backward.append(np.einsum("gij,gj->gi", steps, backward[-1] * seen[half_steps - h]))
        self.likelihood = forward[-1].sum(axis=1).reshape(points, points)
        self.hidden = (np.array(forward) * backward[::-1]).sum(axis=1) / self.likelihood.sum()
