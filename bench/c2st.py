#!/usr/bin/python3 -B
"""Scores methods on one of sbibm's tasks at 100,000 simulations, by the classifier two-sample test.

The folder holds observation-K.csv and posterior-K.csv.bz2 for each K, from github.com/sbi-benchmark/sbibm.
"""

import argparse
import shutil
import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.model_selection import KFold, cross_val_score
from sklearn.neural_network import MLPClassifier

from harness import BENCH, build, isard, print_table

Draws = NDArray[np.float64]


@dataclass
class Task:
    model: str
    priors: dict[str, str]
    noise: str
    tables: Callable[[Draws], dict[str, str]]  # the text of each observable's survey, from sbibm's one row


def series(header: str, gap: float, values: Draws, before: str = "") -> str:
    return header + "\n" + "".join(f"{gap * i:.6g},{before}{value:.9g}\n" for i, value in enumerate(values))


FAST, SLOW = "log-normal(-0.125, 0.5)", "log-normal(-3, 0.5)"
TASKS = {
    "sir": Task("outbreak.model", {"beta": "log-normal(log(0.4), 0.5)", "gamma": "log-normal(log(0.125), 0.2)"},
                "binomial", lambda row: {"prevalence": series("time,tested,positive", 17, row, "1000,")}),
    "lotka-volterra": Task("lotka-volterra.model", {"alpha": FAST, "beta": SLOW, "gamma": FAST, "delta": SLOW},
                           "log-normal(0.1)", lambda row: {"prey": series("time,value", 2.1, row[:10]),
                                                           "predators": series("time,value", 2.1, row[10:])}),
}
METHODS = ["rejection,chi-square,none", "smc,chi-square,none", "smc,learned,none", "smc,learned,linear"]


def c2st(reference: Draws, ours: Draws) -> float:
    """sbibm's settings: scaled by the reference, two hidden layers of ten units per parameter, five folds."""
    points = (np.vstack([reference, ours]) - reference.mean(axis=0)) / reference.std(axis=0)
    labels = np.repeat([0, 1], [len(reference), len(ours)])
    classifier = MLPClassifier(hidden_layer_sizes=(10 * points.shape[1],) * 2, max_iter=10_000, random_state=1)
    folds = KFold(n_splits=5, shuffle=True, random_state=1)
    return float(cross_val_score(classifier, points, labels, cv=folds, n_jobs=-1).mean())


def write_study(task: Task, observation: Path, folder: Path) -> Path:
    shutil.copy(BENCH / "models" / task.model, folder)
    lines = [f'model = "{task.model}"', 'engine = "ode"', "[priors]"]
    lines += [f'{name} = "{prior}"' for name, prior in task.priors.items()]
    for name, text in task.tables(np.loadtxt(observation, delimiter=",", skiprows=1)).items():
        (folder / f"{name}.csv").write_text(text)
        lines += ["[[data]]", f'file = "{name}.csv"', f'observe = "{name}"', f'noise = "{task.noise}"', 'decimal = "."']
    (folder / "study.toml").write_text("\n".join(lines))
    return folder / "study.toml"


def posterior_draws(task: Task, study: Path, method: str, count: int) -> Draws:
    """Particles are resampled by weight and not smoothed, so repeats among them count against us."""
    sampler, distance, adjustment = method.split(",")
    fit = study.with_name(f"{sampler}-{distance}.h5")
    if not fit.exists():
        isard("fit", study, "-o", fit, "--simulations", 100_000, "--method", sampler, "--distance", distance)
    rows = isard("export", fit, "--adjust", adjustment).rows()
    weights = np.array([float(row["weight"]) for row in rows])
    values = np.array([[float(row[name]) for name in task.priors] for row in rows])
    draws: Draws = values[np.random.default_rng(1).choice(len(rows), count, p=weights / weights.sum())]
    return draws


def scores(task: Task, observation: Path, methods: list[str]) -> list[float]:
    reference = np.loadtxt(observation.with_name(observation.name.replace("observation", "posterior") + ".bz2"),
                           delimiter=",", skiprows=1)
    with tempfile.TemporaryDirectory() as name:
        study = write_study(task, observation, Path(name))
        return [c2st(reference, posterior_draws(task, study, method, len(reference))) for method in methods]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("methods", nargs="*", default=METHODS, help="each as METHOD,DISTANCE,ADJUSTMENT")
    asked = parser.parse_args()
    observations = sorted(asked.folder.glob("observation-*.csv"), key=lambda path: (len(path.name), path.name))
    if not observations:
        parser.error("that folder holds no observation-K.csv")
    build()
    by_method = zip(*(scores(TASKS[asked.task], observation, asked.methods) for observation in observations))
    print_table(["Method", *(path.stem.removeprefix("observation-") for path in observations), "Mean"],
                ([method, *(f"{value:.3f}" for value in [*found, statistics.mean(found)])]
                 for method, found in zip(asked.methods, by_method)))


if __name__ == "__main__":
    main()
