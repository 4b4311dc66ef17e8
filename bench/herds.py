#!/usr/bin/python3 -B
"""Writes a synthetic register of cattle herds, and a model of an infection that their trade spreads.

    bench/herds.py FOLDER [HERDS [DAYS]]

For 1,600 herds and 1,460 days it has about as many exits, births and sales as the example data of SimInf.
"""

import random
import sys
from collections.abc import Iterator
from pathlib import Path

HERDS = 1600
DAYS = 1460
SMALLEST, LARGEST = 100, 200
# For each herd and day.
BIRTHS, SALES = 0.078, 0.0435

MODEL = """# Synthetic herds, coupled only by recorded movements. Every value is assumed.
time in days
strata herd = h1 .. h{herds}
states S, I, R
infected I
param beta   = 0.05
param gamma  = 0.02
param waning = 0.01
table susceptible[herd] = "susceptible.csv"
table infectious[herd]  = "infectious.csv"
init S = susceptible[herd]
init I = infectious[herd]
movements register: "movements.csv"
flow infection:     S -> I at beta * I[herd] / N[herd]
flow recovery:      I -> R at gamma
flow immunity_loss: R -> S at waning
observe infectious_animals = I
observe immune_animals     = R
"""


def movements(sizes: list[int], days: int, draws: random.Random) -> Iterator[str]:
    """Each row moves one animal. Nothing else changes a herd's size, so no row can ask for more than there are."""
    def herd_unless(size: int) -> int:
        while sizes[herd := int(draws.random() * len(sizes))] == size:
            pass
        return herd

    births, sales = (max(round(rate * len(sizes)), 1) for rate in (BIRTHS, SALES))
    # SimInf takes a day's events in this order, whatever the order of the file.
    for day in range(1, days):
        for _ in range(births):
            sizes[source := herd_unless(SMALLEST)] -= 1
            yield f"{day},h{source + 1},out,1\n"
        for _ in range(births):
            sizes[target := herd_unless(LARGEST)] += 1
            yield f"{day},new,h{target + 1},1\n"
        for _ in range(sales):
            source, target = herd_unless(SMALLEST), herd_unless(LARGEST)
            if source != target:
                sizes[source] -= 1
                sizes[target] += 1
                yield f"{day},h{source + 1},h{target + 1},1\n"


def write_herds(folder: Path, herds: int = HERDS, days: int = DAYS) -> Path:
    """Gives the model's file. One herd in ten starts with five infectious animals."""
    folder.mkdir(parents=True, exist_ok=True)
    draws = random.Random(1)
    sizes = [draws.randint(SMALLEST + 1, LARGEST - 1) for _ in range(herds)]
    infectious = [5 if herd % 10 == 0 else 0 for herd in range(herds)]
    for name, counts in (("susceptible", [size - ill for size, ill in zip(sizes, infectious)]),
                         ("infectious", infectious)):
        rows = "".join(f"h{herd},{count}\n" for herd, count in enumerate(counts, 1))
        (folder / f"{name}.csv").write_text("# Synthetic.\nherd,value\n" + rows)
    with open(folder / "movements.csv", "w") as file:
        file.write("# Synthetic.\ntime,from,to,count\n")
        file.writelines(movements(sizes, days, draws))
    model = folder / "herds.model"
    model.write_text(MODEL.format(herds=herds))
    return model


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        raise SystemExit(__doc__)
    write_herds(Path(sys.argv[1]), *map(int, sys.argv[2:]))
