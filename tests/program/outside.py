"""A simulator in another program, whose exact posterior is known, and whose faults a test can choose."""

import shlex
import sys

# The mean of five normal values with sd 1. Under this prior the posterior is normal(1.2, 1 / sqrt(5)).
STUDY = """[priors]
centre = "uniform(-5, 5)"
[statistics]
average = 1.2
[fit]
simulations = 20_000
thresholds = [2]
"""
SCRIPT = """import os, sys, time
from _random import Random
from math import cos, log, sqrt, tau
header, *lines = sys.stdin.read().splitlines()
rows = [dict(zip(header.split(","), map(float, line.split(",")))) for line in lines]
def noise(seed):
    draws = Random(int(seed))
    return sqrt(-2 * log(1 - draws.random()) / 5) * cos(tau * draws.random())
head, out = "average", [row["centre"] + noise(row["seed"]) for row in rows]
{change}
print(head, *out, sep="\\n")
"""


def command(isard, change="", name="model.py"):
    """`change` runs before the script prints `head` and `out`."""
    isard.write(name, SCRIPT.format(change=change))
    return shlex.join([sys.executable, "-S", name])


def fit_words(isard, change="", study=STUDY):
    return ["fit", isard.write("study.toml", study), "--simulator", command(isard, change)]
