"""Measles in Consett, against dust2 and pomp: one particle filter, and the whole posterior."""

import math
import shutil
import statistics
from pathlib import Path

from harness import BENCH, Run, print_table
from parts.fits import fit
from parts.speeds import (ALLOWED_ERRORS, figure, installed, own_speeds, peer_speeds, print_ratios, r_script, ratio,
                          require_same_means)

PARTICLES = 1024
# beta, susceptible, reported and size, near their posterior medians.
PARAMETERS = (5.5, 0.4, 0.085, 5.8)
SAMPLERS = {"dust2": "dust2 with monty", "pomp": "pomp"}


def write_study(folder: Path, cases: Path) -> Path:
    for name in ("measles.model", "measles.toml"):
        shutil.copyfile(BENCH / "models" / name, folder / name)
    shutil.copyfile(cases, folder / "cases.csv")
    return folder / "measles.toml"


def one_filter(folder: Path, cases: Path) -> None:
    speeds = own_speeds("filter_speed", write_study(folder, cases), PARTICLES, *PARAMETERS)[0]
    peers = installed(*SAMPLERS)
    for peer in peers:
        speeds |= peer_speeds(peer, "measles_filter.R", peer, cases, PARTICLES, *PARAMETERS)
    print_ratios(speeds, [(f"Measles, {PARTICLES:,} particles", peer, "filter/isard", f"filter/{peer}")
                          for peer in peers], "filters")
    # The likelihood's estimate is unbiased. Its log is not, and that bias depends on how a filter resamples.
    for speed in speeds.values():
        speed.mean, speed.error = math.log(speed.mean), speed.error / speed.mean
    require_same_means(speeds, [("filter/isard", f"filter/{peer}") for peer in peers])


def gap_of_medians(ours: Run, theirs: list[dict[str, str]]) -> float:
    """The largest, in standard errors. The rival's error is taken to be ours, scaled to its effective size."""
    return max(abs(float(own["median"]) - float(other["median"]))
               / (float(own["mcse_median"]) * math.sqrt(1 + float(own["ess"]) / float(other["ess"])))
               for own, other in zip(ours.rows(), theirs, strict=True))


def posterior(folder: Path, cases: Path, size: int, seed_counts: dict[str, int]) -> None:
    """Each peer fits with the seeds from 1 to its count, and isard with all of those."""
    study = write_study(folder, cases)
    ours = [fit(study, folder, "--method", "likelihood", "--effective-size", size, "--seed", seed + 1)
            for seed in range(max(seed_counts.values()))]
    seconds = {"isard": [done.processor_seconds for done in ours]}
    details = []
    gaps = []
    for peer in installed(*SAMPLERS):
        seeds = range(1, seed_counts[peer] + 1)
        rows = r_script("measles.R", peer, cases, size, *seeds).rows()
        for seed, own in zip(seeds, ours):
            theirs = [row for row in rows if int(row["seed"]) == seed]
            seconds.setdefault(SAMPLERS[peer], []).append(float(theirs[0]["seconds"]))
            gaps.append(gap_of_medians(own, theirs))
            details.append([SAMPLERS[peer], str(seed), theirs[0]["particles"], theirs[0]["steps"],
                            theirs[0]["tuning_seconds"], f"{gaps[-1]:.1f}"])
    medians = {program: statistics.median(each) for program, each in seconds.items()}
    print_table([f"Measles, to an effective size of {size:,}", "Processor seconds", "By seed", "Against isard"],
                ([program, figure(medians[program]), ", ".join(map(figure, each)),
                  "" if program == "isard" else ratio(medians[program] / medians["isard"])]
                 for program, each in seconds.items()))
    print_table(["Program", "Seed", "Particles", "Steps", "Seconds of tuning", "Medians, standard errors from isard's"],
                details)
    if not all(gap <= ALLOWED_ERRORS for gap in gaps):
        raise SystemExit("The medians disagree, so these programs do not fit the same model.")
