"""Whole fits of the chamois study: the exact posterior against the default fit, and two threads against one."""

from pathlib import Path

from harness import EXAMPLES, Run, isard, print_table
from parts.speeds import figure, ratio

CHAMOIS = EXAMPLES / "chamois/study.toml"


def fit(study: Path, folder: Path, *flags: object, threads: int = 1) -> Run:
    return isard("fit", study, "-o", folder / "fit.h5", "--force", "--format", "csv", "--threads", threads, *flags)


def chamois(folder: Path) -> None:
    default = fit(CHAMOIS, folder)
    exact = fit(CHAMOIS, folder, "--method", "likelihood")
    print_table(["Chamois", "Processor seconds", "Against the default", "Peak memory"],
                ([name, figure(done.processor_seconds),
                  "" if done is default else ratio(done.processor_seconds / default.processor_seconds),
                  f"{done.megabytes:.0f} MB"]
                 for name, done in (("The default fit, by rejection", default), ("The exact posterior", exact))))
    print(f"The exact posterior's least effective size is {min(float(row['ess']) for row in exact.rows()):.0f}.\n")


def two_threads(folder: Path) -> None:
    def speed_up(method: str) -> float:
        seconds: dict[int, list[float]] = {1: [], 2: []}
        for threads in [1, 2] * 3:
            done = fit(CHAMOIS, folder, "--method", method, "--simulations", 10_000, threads=threads)
            seconds[threads].append(done.seconds)
        return min(seconds[1]) / min(seconds[2])

    print_table(["10,000 chamois simulations", "Two threads against one"],
                ([method, ratio(speed_up(method))] for method in ("rejection", "smc")))
