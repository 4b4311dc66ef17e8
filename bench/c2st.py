#!/usr/bin/python3 -B
"""Scores each method on sbibm's SIR task at 100,000 simulations, by the classifier two-sample test.

The folder holds observation-K.csv and posterior-K.csv.bz2 for each K, from github.com/sbi-benchmark/sbibm.
"""

import argparse
import shutil
import statistics
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.model_selection import KFold, cross_val_score
from sklearn.neural_network import MLPClassifier

from harness import BENCH, build, isard, print_table

Draws = NDArray[np.float64]

STUDY = """model = "outbreak.model"
engine = "ode"
[priors]
beta = "log-normal(log(0.4), 0.5)"
gamma = "log-normal(log(0.125), 0.2)"
[[data]]
file = "survey.csv"
observe = "prevalence"
"""
METHODS = [("rejection", "chi-square", "none"), ("rejection", "chi-square", "linear"), ("smc", "chi-square", "none"),
           ("smc", "chi-square", "linear"), ("smc", "learned", "none")]


def c2st(reference: Draws, ours: Draws) -> float:
    """sbibm's settings: scaled by the reference, two hidden layers of ten units per parameter, five folds."""
    points = (np.vstack([reference, ours]) - reference.mean(axis=0)) / reference.std(axis=0)
    labels = np.repeat([0, 1], [len(reference), len(ours)])
    classifier = MLPClassifier(hidden_layer_sizes=(10 * points.shape[1],) * 2, max_iter=10_000, random_state=1)
    folds = KFold(n_splits=5, shuffle=True, random_state=1)
    return float(cross_val_score(classifier, points, labels, cv=folds, n_jobs=-1).mean())


def posterior_draws(study: Path, method: tuple[str, str, str], count: int) -> Draws:
    """Particles are resampled by weight and not smoothed, so repeats among them count against us."""
    sampler, distance, adjustment = method
    fit = study.with_suffix(".h5")
    isard("fit", study, "-o", fit, "--force", "--simulations", 100_000, "--method", sampler, "--distance", distance)
    rows = isard("export", fit, "--adjust", adjustment).rows()
    weights = np.array([float(row["weight"]) for row in rows])
    values = np.array([[float(row["beta"]), float(row["gamma"])] for row in rows])
    draws: Draws = values[np.random.default_rng(1).choice(len(rows), count, p=weights / weights.sum())]
    return draws


def score(observation: Path, method: tuple[str, str, str]) -> float:
    reference = np.loadtxt(observation.with_name(observation.name.replace("observation", "posterior") + ".bz2"),
                           delimiter=",", skiprows=1)
    positives = np.loadtxt(observation, delimiter=",", skiprows=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(BENCH / "models/outbreak.model", folder)
        (folder / "study.toml").write_text(STUDY)
        (folder / "survey.csv").write_text(
            "time,tested,positive\n" + "".join(f"{17 * i},1000,{count:.0f}\n" for i, count in enumerate(positives)))
        return c2st(reference, posterior_draws(folder / "study.toml", method, len(reference)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    observations = sorted(parser.parse_args().folder.glob("observation-*.csv"))
    if not observations:
        parser.error("that folder holds no observation-K.csv")
    build()

    def row(method: tuple[str, str, str]) -> list[str]:
        scores = [score(observation, method) for observation in observations]
        return [*method, *(f"{value:.3f}" for value in [*scores, statistics.mean(scores)])]
    print_table(["Method", "Distance", "Adjustment", *(path.stem for path in observations), "Mean"], map(row, METHODS))


if __name__ == "__main__":
    main()
