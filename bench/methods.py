#!/usr/bin/python3 -B
"""Prints each method's answer and cost on the buffalo study, beside the exact posterior by quadrature.

It does so for a synthetic survey from the model, and for the real one, which the model fits badly.
"""

import csv
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.stats import binom

from harness import EXAMPLES, build, isard, machine, print_table

METHODS = [("rejection", "chi-square", "none"), ("rejection", "chi-square", "linear"), ("rejection", "learned", "none"),
           ("rejection", "likelihood", "none"), ("smc", "chi-square", "none"), ("smc", "learned", "none"),
           ("smc", "likelihood", "none")]


def interval(lower: float, median: float, upper: float) -> str:
    return f"{median:.3f} ({lower:.3f} to {upper:.3f})"


def exact_intervals(study: Path) -> Iterator[str]:
    """The priors are flat on these grids, and the model has a closed form."""
    grids = np.geomspace(0.1, 20, 1500), np.geomspace(0.05, 20, 1502)[1:-1]
    waning, force = np.meshgrid(*grids, indexing="ij")
    logs = np.zeros_like(waning)
    for row in csv.DictReader(study.with_name("serology.csv").read_text().splitlines()[1:]):
        age = float(row["mid_age"])
        maternal = np.exp(-waning * age)
        susceptible = waning * (maternal - np.exp(-force * age)) / (force - waning)
        logs += binom.logpmf(int(row["maternal"]), int(row["tests"]), maternal)
        logs += binom.logpmf(int(row["recovered"]), int(row["not_maternal"]), 1 - susceptible / (1 - maternal))
    for axis, grid in enumerate(grids):
        mass = np.exp(logs - logs.max()).sum(axis=1 - axis)
        yield interval(*np.interp([0.025, 0.5, 0.975], (mass.cumsum() - mass / 2) / mass.sum(), grid))


def measured(study: Path, method: tuple[str, str, str]) -> list[str]:
    sampler, distance, adjustment = method
    fit = study.with_suffix(".h5")
    done = isard("fit", study, "-o", fit, "--force", "--method", sampler, "--distance", distance)
    rows = isard("table", fit, "--adjust", adjustment, "--format", "csv").rows()[:2]
    return [*method, *(interval(*(float(row[name]) for name in ("q2.5", "median", "q97.5"))) for row in rows),
            f"{done.seconds:.2f} s"]


def make_synthetic(study: Path) -> None:
    """The same ages and numbers of tests, at waning 1.5 and force 0.7."""
    path = study.with_name("serology.csv")
    random = np.random.default_rng(1)
    lines = ["# Synthetic", "mid_age,tests,maternal,not_maternal,recovered"]
    for row in csv.DictReader(path.read_text().splitlines()[1:]):
        shares = isard("simulate", study, "--set", "waning=1.5", "--set", "force=0.7", "--at", row["mid_age"]).rows()[0]
        maternal = random.binomial(int(row["tests"]), float(shares["maternal"]))
        rest = int(row["tests"]) - maternal
        recovered = random.binomial(rest, float(shares["recovered"]))
        lines.append(f"{row['mid_age']},{row['tests']},{maternal},{rest},{recovered}")
    path.write_text("\n".join(lines) + "\n")


def main() -> None:
    build()
    print(f"{machine()}. Medians and 95% intervals; 100,000 simulations at most; rejection keeps 1%.\n")
    for title in ("Synthetic survey", "Real survey"):
        with tempfile.TemporaryDirectory() as folder:
            study = shutil.copytree(EXAMPLES / "buffalo", Path(folder) / "buffalo") / "study.toml"
            if title.startswith("Synthetic"):
                make_synthetic(study)
            print_table([title, "Distance", "Adjustment", "waning", "force", "Time"],
                        [["exact", "", "", *exact_intervals(study), ""], *(measured(study, way) for way in METHODS)])


if __name__ == "__main__":
    main()
