"""Runs a second, from our timing programs and from the peers' scripts, and the check that their means agree."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass

from harness import BENCH, BUILD, Run, has_r_package, print_table, run

ALLOWED_ERRORS = 4.5
R_PACKAGES = {"SimInf": ["SimInf"], "dust2": ["dust2", "monty", "coda"], "pomp": ["pomp"]}


@dataclass
class Speed:
    rate: float
    mean: float
    error: float


def own_speeds(program: str, *words: object, repeats: int = 7) -> tuple[dict[str, Speed], dict[str, str]]:
    """The best of the repeats, since other work on the machine only ever slows one, and the program's notes."""
    found = json.loads(run(BUILD / "bench" / program, *words, "--benchmark_format=json", "--benchmark_min_time=0.5",
                           f"--benchmark_repetitions={repeats}", "--benchmark_enable_random_interleaving").output)
    rows = sorted((row for row in found["benchmarks"] if row["run_type"] == "iteration"),
                  key=lambda row: float(row["items_per_second"]))
    return {row["name"]: Speed(row["items_per_second"], row["mean"], row["error"]) for row in rows}, found["context"]


def vector_target() -> str:
    notes = own_speeds("engine_speed", "--benchmark_filter=^sir/isard$", repeats=1)[1]
    return notes["vector_target"]


def installed(*peers: str) -> list[str]:
    found = [peer for peer in peers if all(map(has_r_package, R_PACKAGES[peer]))]
    for peer in sorted(set(peers) - set(found)):
        print(f"Skipped {peer}, which needs the R packages {', '.join(R_PACKAGES[peer])}.\n")
    return found


def r_script(script: str, *words: object) -> Run:
    return run("Rscript", script, *words, folder=BENCH / "peers")


def peer_speeds(peer: str, script: str, *words: object) -> dict[str, Speed]:
    lines = map(str.split, r_script(script, *words).output.splitlines())
    return {f"{work}/{peer}": Speed(*map(float, numbers)) for work, *numbers in lines}


def figure(value: float) -> str:
    """To three significant digits, without an exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.{max(2 - math.floor(math.log10(rounded)), 0)}f}" if rounded > 0 else "0"


def ratio(value: float) -> str:
    return f"{figure(value)}×" if value >= 1 else f"1/{figure(1 / value)}"


def print_ratios(speeds: dict[str, Speed], rows: Iterable[tuple[str, str, str, str]], unit: str = "runs") -> None:
    """Each row gives the words for the work and for the rival, then our benchmark's name and the rival's."""
    def with_avx2(ours: str, theirs: str) -> str:
        if ours + "_avx2" not in speeds:
            return ""
        return ratio(speeds[ours + "_avx2"].rate / speeds.get(theirs + "_avx2", speeds[theirs]).rate)

    print_table(["Work", f"isard, {unit} a second", "Against", f"Its {unit} a second", "Ratio", "With AVX2"],
                ([work, figure(speeds[ours].rate), rival, figure(speeds[theirs].rate),
                  ratio(speeds[ours].rate / speeds[theirs].rate), with_avx2(ours, theirs)]
                 for work, rival, ours, theirs in rows if theirs in speeds))


def require_same_means(speeds: dict[str, Speed], pairs: Iterable[tuple[str, str]]) -> None:
    """A pair with a program that was skipped is left out."""
    gaps = {(one, other): abs(speeds[one].mean - speeds[other].mean)
            / math.hypot(speeds[one].error, speeds[other].error) for one, other in pairs if other in speeds}
    print_table(["Benchmark", "Mean", "Against", "Its mean", "Standard errors apart"],
                ([one, f"{speeds[one].mean:.5g}", other, f"{speeds[other].mean:.5g}", f"{gap:.1f}"]
                 for (one, other), gap in gaps.items()))
    if not all(gap <= ALLOWED_ERRORS for gap in gaps.values()):
        raise SystemExit("The means disagree, so these programs do not run the same process.")
