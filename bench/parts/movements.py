"""Synthetic herds with recorded movements: against SimInf, and against ten times as many herds."""

from pathlib import Path

from harness import isard, print_table
from herds import DAYS, write_herds
from parts.speeds import figure, installed, own_speeds, peer_speeds, print_ratios, ratio, require_same_means

BATCH = 64
YEAR = 365


def against_siminf(folder: Path, herds: int) -> None:
    model = write_herds(folder, herds)
    # The early years show how fast trade spreads the infection, which the last one alone would not.
    times = range(YEAR, DAYS + 1, YEAR)
    speeds, notes = own_speeds("model_speed", model, BATCH, *times, repeats=1)
    loading = f"Loading, which is not counted above, takes isard {figure(float(notes['loading_seconds']))} s"
    if not installed("SimInf"):
        print(f"isard makes {figure(speeds['batch/isard'].rate)} runs a second in a batch of {BATCH}.\n")
        return
    speeds |= peer_speeds("SimInf", "siminf_herds.R", folder, BATCH, *times)
    print_ratios(speeds, [(f"{herds:,} herds, a batch of {BATCH}", "SimInf", "batch/isard", "batch/SimInf"),
                          (f"{herds:,} herds, one run alone", "SimInf", "single/isard", "single/SimInf")])
    print(f"One run alone takes isard {figure(1 / speeds['single/isard'].rate)} s, and SimInf "
          f"{figure(1 / speeds['single/SimInf'].rate)} s.\n"
          f"{loading}, and SimInf {figure(1 / speeds['loading/SimInf'].rate)} s.\n")
    require_same_means(speeds, [("batch/isard", "batch/SimInf")])


def ten_times(folder: Path, herds: int) -> None:
    """For one year, since four years of 16,000 herds are more than one table may hold."""
    sizes = (herds, 10 * herds)
    for size in sizes:
        model = write_herds(folder / str(size), size, YEAR)
        # Or the binomial engine would also measure its step's error, by many more runs. The exact engine ignores it.
        text = model.read_text() + "step 1 discrete\n"
        model.write_text(text)
        model.with_stem("mixed").write_text(text.replace("I[herd] / N[herd]", "I / N"))

    def row(name: str, model: str, engine: str, end: int, runs: int) -> list[str]:
        few, many = (isard("simulate", folder / str(size) / f"{model}.model", "--engine", engine, "--at", end,
                           "--runs", runs, "--threads", 1) for size in sizes)
        return [name, f"{few.processor_seconds:.2f} s", f"{many.processor_seconds:.2f} s",
                ratio(many.processor_seconds / few.processor_seconds), f"{many.megabytes:,.0f} MB"]

    work = [("Loading alone", "herds", "binomial", 0, 1),
            ("Loading alone, with one `I / N` for all herds", "mixed", "binomial", 0, 1)]
    work += [(f"Loading and {BATCH} runs, {engine} engine", "herds", engine, YEAR, BATCH)
             for engine in ("binomial", "exact")]
    print_table(["Work", *(f"{size:,} herds" for size in sizes), "Ratio", "Peak memory of the larger"],
                (row(*each) for each in work))
