#!/usr/bin/python3 -B
"""Prints how the cost of a fit by likelihood grows from 10 units to 100."""

import math
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import build, isard, machine, print_table

MODEL = """states S, I
param beta = 0.5
param sensitivity = 0.9
init S = 9
init I = 1
flow infection: S -> I at beta * I / N
observe infected = I / N
"""
STUDY = """model = "pen.model"
engine = "exact"
[units]
name = "pen"
[[data]]
file = "tests.csv"
observe = "infected"
sensitivity = "sensitivity"
specificity = 0.95
synthetic = true
[priors]
centre = "normal(0, 1)"
spread = "exponential(2)"
"beta[pen]" = "log-normal(centre, spread)"
"""


def write_survey(folder: Path, pens: int) -> None:
    """The ten animals of each pen are tested on three days."""
    draws = random.Random(1)
    lines = ["pen,time,tested,positive"]
    for pen in range(1, pens + 1):
        beta = math.exp(draws.gauss(-0.7, 0.7))
        for row in isard("simulate", folder / "pen.model", "--engine", "exact", "--at", "3,6,10", "--seed", pen,
                         "--set", f"beta={beta}").rows():
            positive = sum(draws.random() < 0.05 + 0.85 * float(row["infected"]) for _ in range(10))
            lines.append(f"p{pen},{row['time']},10,{positive}")
    (folder / "tests.csv").write_text("\n".join(lines) + "\n")


def fits(folder: Path) -> Iterator[list[str]]:
    (folder / "pen.model").write_text(MODEL)
    for name, more in (("a rate for each", ""), ("and a shared sensitivity", 'sensitivity = "beta(8, 2)"\n')):
        (folder / "study.toml").write_text(STUDY + more)
        seconds = []
        for pens in (10, 100):
            write_survey(folder, pens)
            seconds.append(isard("fit", folder / "study.toml", "--method", "likelihood", "-o", folder / "fit.h5",
                                 "--force").processor_seconds)
        yield [name, *(f"{each:.1f} s" for each in seconds), f"{seconds[-1] / seconds[0]:.1f}×"]


def main() -> None:
    build()
    print(f"{machine()}. All data are synthetic.\n")
    with tempfile.TemporaryDirectory() as folder:
        print_table(["Pens with", "10", "100", "100 against 10"], fits(Path(folder)))


if __name__ == "__main__":
    main()
