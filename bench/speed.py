#!/usr/bin/python3 -B
"""Prints isard's speed beside plain loops and the R peers, and fails if their means disagree."""

import json
import math
import statistics
import tempfile
from dataclasses import dataclass

from harness import BENCH, EXAMPLES, ROOT, build, has_r_package, isard, machine, print_table, run

PEERS = {"SimInf": "siminf.R", "dust2": "dust2.R", "pomp": "pomp.R"}


@dataclass
class Speed:
    rate: float
    mean: float
    error: float


def engine_speeds() -> dict[str, Speed]:
    """The best of three repeats, since other work on the machine only ever slows one."""
    found = json.loads(run(ROOT / "build/bench/engine_speed", "--benchmark_format=json", "--benchmark_min_time=2",
                           "--benchmark_repetitions=3", "--benchmark_enable_random_interleaving").output)
    repeats = [row for row in found["benchmarks"] if row["run_type"] == "iteration"]
    target = next(row["label"] for row in repeats if row["name"] == "herd/isard")
    print(f"{machine()}, {target}. The ODE's worst relative error is {float(found['context']['ode_error']):.2g}e-6.\n")
    repeats.sort(key=lambda row: float(row["items_per_second"]))
    return {row["name"]: Speed(row["items_per_second"], row["mean"], row["error"]) for row in repeats}


def peer_speeds() -> dict[str, Speed]:
    """Also the best of three."""
    speeds: dict[str, Speed] = {}
    for peer, script in PEERS.items():
        if not has_r_package(peer):
            print(f"Skipped {peer}, which is not installed.\n")
            continue
        lines = "".join(run("Rscript", BENCH / "peers" / script).output for _ in range(3)).splitlines()
        for work, *numbers in sorted(map(str.split, lines), key=lambda words: float(words[1])):
            speeds[f"{work}/{peer}"] = Speed(*map(float, numbers))
    return speeds


def gap_in_errors(name: str, speeds: dict[str, Speed]) -> float:
    """From isard's mean for the same process: SimInf runs in continuous time, like the exact engine."""
    work, _, program = name.partition("/")
    is_continuous = program == "SimInf" or program.startswith("exact")
    ours = speeds["stopping/never" if work == "stopping" else "herd/exact" if is_continuous else f"{work}/isard"]
    return abs(speeds[name].mean - ours.mean) / math.hypot(speeds[name].error, ours.error)


def ratio_rows(speeds: dict[str, Speed]) -> list[list[str]]:
    herd_rivals = [name for name in speeds if name.removeprefix("herd/") in PEERS] or ["herd/plain"]
    pairs = [("herd/isard", max(herd_rivals, key=lambda name: speeds[name].rate)), ("herd/isard", "herd/plain"),
             ("chamois/isard", "chamois/plain"), ("sir/isard", "sir/plain"), ("ode/isard", "ode/plain"),
             ("herd/exact", "herd/SimInf"), ("stopping/early", "stopping/never")]
    return [[ours, rival] + [f"{speeds[name].rate / speeds[rival].rate:.1f}×" if name in speeds else ""
                             for name in (ours, ours + "_avx2")]
            for ours, rival in dict.fromkeys(pairs) if rival in speeds]


def thread_row(method: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        def seconds(threads: int) -> float:
            return isard("fit", EXAMPLES / "chamois/study.toml", "-o", f"{folder}/fit.h5", "--force",
                         "--method", method, "--simulations", 30_000, "--threads", threads).seconds
        return [method, f"{statistics.median(seconds(1) / seconds(2) for _ in range(3)):.2f}×"]


def main() -> None:
    build()
    speeds = engine_speeds() | peer_speeds()
    print_table(["Work", "Against", "Speed", "With AVX2"], ratio_rows(speeds))
    gaps = {name: gap_in_errors(name, speeds) for name in speeds}
    print_table(["Work", "Runs a second", "Mean", "Standard errors from isard's"],
                ([name, f"{speed.rate:,.0f}", f"{speed.mean:.5g}", f"{gaps[name]:.1f}"]
                 for name, speed in sorted(speeds.items())))
    print_table(["Whole chamois fit", "Two threads against one"], map(thread_row, ["rejection", "smc"]))
    if max(gaps.values()) > 4:
        raise SystemExit("The means disagree, so these programs do not run the same process.")


if __name__ == "__main__":
    main()
