#!/usr/bin/python3 -B
"""Prints how time and memory grow with simulations, model and survey, and a threshold sweep beside R's abc."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import BENCH, EXAMPLES, Run, build, has_r_package, isard, machine, print_table, run


def fit(study: Path, simulations: int) -> Run:
    return isard("fit", study, "-o", study.with_suffix(".h5"), "--force", "--simulations", simulations)


def small_study(folder: Path, statistics: int) -> Path:
    shutil.copy(BENCH / "models/sir.model", folder)
    rows = isard("simulate", folder / "sir.model", "--from", 1, "--until", statistics).rows()
    observable = list(rows[0])[-1]
    (folder / "small.csv").write_text("time,value\n" + "".join(f"{row['time']},{row[observable]}\n" for row in rows))
    (folder / "small.toml").write_text(
        'model = "sir.model"\n[priors]\nbeta = "uniform(0.05, 0.5)"\ngamma = "uniform(0.05, 0.2)"\n'
        f'[[data]]\nfile = "small.csv"\nobserve = "{observable}"\nsynthetic = true\n')
    return folder / "small.toml"


def more_simulations(folder: Path) -> Iterator[list[str]]:
    study = small_study(folder, 10)
    runs = {count: fit(study, count) for count in (10**6, 10**7)}
    for count, done in runs.items():
        yield [f"{count:,}", f"{done.seconds:.1f} s", f"{done.seconds / runs[10**6].seconds:.1f}×",
               f"{done.megabytes:.0f} MB"]


def enlarge_model(folder: Path) -> None:
    """Ten valleys, each with the whole model's compartments and a tenth of its animals."""
    path = folder / "pestivirus.model"
    text = path.read_text().replace("strata sex", "strata valley = v1 .. v10\nstrata sex")
    path.write_text(text.replace("* size", "* size / 10").replace("P[newborn, female]", "P[newborn, female, v1]"))


def enlarge_survey(folder: Path) -> None:
    """Each row is repeated in ten months of its year."""
    for path in folder.glob("*.csv"):
        comment, header, *rows = path.read_text().splitlines()
        dated = [re.sub(r"^\d+", rf"\g<0>-{month:02}-15", row) for row in rows for month in range(1, 11)]
        path.write_text("\n".join([comment, header.replace("year", "date"), *dated]) + "\n")


def larger_studies(folder: Path) -> Iterator[list[str]]:
    first = 0.0
    for name, enlarge in (("as it is", None), ("ten times the compartments", enlarge_model),
                          ("ten times the survey rows", enlarge_survey)):
        copy = shutil.copytree(EXAMPLES / "chamois", folder / name)
        if enlarge:
            enlarge(copy)
        done = fit(copy / "study.toml", 20_000)
        first = first or done.seconds
        yield [name, f"{done.seconds:.1f} s", f"{done.seconds / first:.1f}×", f"{done.megabytes:.0f} MB"]


def sweep(folder: Path) -> Iterator[list[str]]:
    study = small_study(folder, 40)
    fit(study, 10**6)
    ours = min((isard("table", study.with_suffix(".h5")) for _ in range(3)), key=lambda done: done.seconds)
    yield ["isard table, nine thresholds", f"{ours.seconds:.2f} s", "1×", f"{ours.megabytes:.0f} MB"]
    if has_r_package("abc") and has_r_package("ncdf4"):
        theirs = run("Rscript", BENCH / "peers/abc.R", study.with_suffix(".h5"))
        seconds = float(theirs.output)
        yield ["R's abc, one threshold, reading not counted", f"{seconds:.1f} s", f"{seconds / ours.seconds:.0f}×",
               f"{theirs.megabytes:.0f} MB"]
    else:
        yield ["R's abc: skipped, since it or ncdf4 is not installed", "", "", ""]


def main() -> None:
    build()
    print(f"{machine()}. All data are synthetic.\n")
    for title, rows in (("Simulations of a small model", more_simulations),
                        ("The chamois study, 20,000 simulations", larger_studies),
                        ("1,000,000 stored simulations of 40 statistics", sweep)):
        with tempfile.TemporaryDirectory() as folder:
            print_table([title, "Time", "Ratio", "Peak memory"], rows(Path(folder)))


if __name__ == "__main__":
    main()
