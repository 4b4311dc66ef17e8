#!/usr/bin/python3 -B
"""Prints what the exact posterior costs: against the default fit of the chamois, and against dust2 with monty.

    bench/exact.py [MEASLES.csv]

The file has the weekly cases of measles in Consett in 1948, in the columns week and cases.
"""

import math
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from harness import BENCH, EXAMPLES, Run, build, has_r_package, isard, machine, print_table, run

MEASLES_SIZE = 2000
MEASLES_SEEDS = [1, 2, 3]


def fit(study: Path, folder: Path, *flags: object) -> Run:
    return isard("fit", study, "-o", folder / "fit.h5", "--force", "--format", "csv", "--threads", 1, *flags)


def chamois(folder: Path) -> None:
    study = EXAMPLES / "chamois/study.toml"
    runs = {"rejection": fit(study, folder), "likelihood": fit(study, folder, "--method", "likelihood")}
    print_table(["Chamois", "Processor seconds", "Against rejection", "Peak memory"],
                ([method, f"{done.processor_seconds:.0f}",
                  f"{done.processor_seconds / runs['rejection'].processor_seconds:.2f}×", f"{done.megabytes:.0f} MB"]
                 for method, done in runs.items()))


def require_same_medians(ours: Run, theirs: Run) -> None:
    """The rival's error is taken to be ours, scaled to its effective size."""
    for own, other in zip(ours.rows(), theirs.rows(), strict=True):
        error = float(own["mcse_median"]) * math.sqrt(1 + float(own["ess"]) / float(other["ess"]))
        if abs(float(own["median"]) - float(other["median"])) > 4.5 * error:
            raise SystemExit(f"The medians of {own['parameter']} disagree, so the two do not fit the same model.")


def measles(folder: Path, cases: Path) -> None:
    for name in ("measles.model", "measles.toml"):
        shutil.copy(BENCH / "models" / name, folder)
    shutil.copy(cases, folder / "cases.csv")
    seconds: list[tuple[float, float]] = []
    for seed in MEASLES_SEEDS:
        ours = fit(folder / "measles.toml", folder, "--method", "likelihood", "--effective-size", MEASLES_SIZE,
                   "--seed", seed)
        theirs = run("Rscript", BENCH / "peers/measles.R", cases, MEASLES_SIZE, seed)
        require_same_medians(ours, theirs)
        seconds.append((ours.processor_seconds, float(theirs.rows()[0]["seconds"])))
    medians = statistics.median(own for own, _ in seconds), statistics.median(other for _, other in seconds)
    print_table(["Measles, seed", "isard, processor seconds", "dust2 with monty", "Ratio"],
                ([str(name), f"{own:.1f}", f"{other:.0f}", f"{other / own:.1f}×"]
                 for name, (own, other) in zip([*MEASLES_SEEDS, "median"], [*seconds, medians])))


def main() -> None:
    build()
    print(f"{machine()}.\n")
    with tempfile.TemporaryDirectory() as folder:
        chamois(Path(folder))
        if len(sys.argv) > 1 and all(map(has_r_package, ["dust2", "monty", "coda"])):
            measles(Path(folder), Path(sys.argv[1]))
        else:
            print("Skipped measles, which needs its file of cases, and the R packages dust2, monty and coda.")


if __name__ == "__main__":
    main()
