"""Fits of several units, against their exact posteriors."""

import numpy as np
import pytest
from scipy import stats

from exact_check import assert_exact, cdfs_on_grid, fit, misses
from references.units import CENTRE, SPREAD, Hierarchy, midpoints, pen_likelihood, pens

PEN = """states S, I
param beta = 0.4
param size = 10
param speed = 1
init S = size - 1
init I = 1
flow infection: S -> I at speed * beta * I / N
"""
HIERARCHY = """centre = "normal(-1, 1)"
spread = "uniform(0.05, 1.5)"
"beta[pen]" = "log-normal(centre, spread)"
"""
LOGS = np.linspace(-6, 4, 321)
RATE = stats.lognorm(1.3, scale=np.exp(-1))  # near enough to a pen's prior, to show that it would fail


def write_pens(isard, data, priors):
    isard.write("pen.model", PEN)
    isard.write("pens.csv", "pen,size\n" + "".join(f"p{i},{size}\n" for i, (size, _) in enumerate(data)))
    isard.write("counts.csv", "pen,time,value\n" + "".join(
        f"p{i},{3 * row},{count}\n" for i, (_, counts) in enumerate(data) for row, count in enumerate(counts, 1)))
    isard.write("study.toml", 'model = "pen.model"\nengine = "exact"\n[units]\nname = "pen"\nfile = "pens.csv"\n'
                f'[priors]\n{priors}\n[[data]]\nfile = "counts.csv"\nobserve = "I"\n')


def assert_hierarchy(isard, exact, shared, units=(0, 1)):
    priors = {"centre": CENTRE, "spread": SPREAD, **shared}
    cdfs = cdfs_on_grid(exact.posterior, priors) | {f"beta[p{unit}]": exact.cdf_of_rate(unit) for unit in units}
    assert_exact(isard, "fit.h5", cdfs, priors | {f"beta[p{unit}]": RATE for unit in units}, exact.log_evidence)


@pytest.mark.parametrize("is_costly", [False, True])
def test_pens_that_share_their_rate(isard, is_costly):
    data = pens(5)
    write_pens(isard, data, 'beta = "log-normal(-1, 1.3)"')
    if is_costly:  # a short step only makes a run seem so, and then the filters vary in size and may be stopped
        isard.write("pen.model", "step 0.005\n" + PEN)
    fit(isard)
    likelihood = np.prod([pen_likelihood(size, counts, midpoints(RATE, 1000), 3) for size, counts in data], axis=0)
    assert_exact(isard, "fit.h5", cdfs_on_grid(likelihood, {"beta": RATE}), {"beta": RATE}, np.log(likelihood.mean()))


@pytest.mark.parametrize("count", [3, 8])  # all together, and one by one
def test_pens_with_rates_of_their_own_and_a_new_pen(isard, count):
    data = pens(count)
    write_pens(isard, data, HIERARCHY)
    fit(isard)
    likelihoods = np.array([[pen_likelihood(size, counts, np.exp(LOGS), 3)] for size, counts in data])
    exact = Hierarchy(likelihoods, LOGS, CENTRE, SPREAD)
    assert_hierarchy(isard, exact, {})
    new = isard.rows_by("parameter", "table", "fit.h5")["beta[new]"]
    cdf = exact.cdf_of_new_rate()
    assert abs(cdf(float(new["median"])) - 0.5) < 4.5 * 0.5 / 20
    assert abs(cdf(float(new["q97.5"])) - 0.975) < 4.5 * np.sqrt(0.025 * 0.975 / 200)
    replays = [row for row in isard.rows("predict", "fit.h5", "--unit", "p1", "--runs", 100)
               if row["runs"] == "replay" and row["of"] == "model" and row["series"] == "I [p1]"]
    assert [(row["q2.5"], row["q97.5"]) for row in replays] == [(str(count), str(count)) for count in data[1][1]]


def write_levels(isard, values, sd, priors, formula):
    """Each unit has a measurement of `y`, and one of `z`."""
    isard.write("m.model", f"states X\nparam beta = 1\nparam shift = 0\nobserve y = {formula}\nobserve z = log(beta)\n")
    study = f'model = "m.model"\n[units]\nname = "pen"\n[priors]\n{priors}\n'
    for name, column, noise in zip("yz", values, sd):
        isard.write(f"{name}.csv", "pen,time,value\n" + "".join(f"p{i},1,{value}\n" for i, value in enumerate(column)))
        study += f'[[data]]\nfile = "{name}.csv"\nobserve = "{name}"\nnoise = "normal({noise})"\n'
    isard.write("study.toml", study)


@pytest.mark.parametrize("spread, sd", [(0.8, (0.1, 1)), (0.02, (0.7, 0.7))])
def test_units_that_also_share_a_parameter_of_the_model(isard, spread, sd):
    """In the first, each unit's rate is tied to the shared one. In the second the units hardly differ."""
    random = np.random.default_rng(2)
    logs = random.normal(-1, spread, 14)
    values = [random.normal(logs + 0.3, sd[0]), random.normal(logs, sd[1])]
    write_levels(isard, values, sd, HIERARCHY + 'shift = "uniform(-1, 1.5)"', "log(beta) + shift")
    fit(isard)
    shift = stats.uniform(-1, 2.5)
    likelihoods = np.array([stats.norm.pdf(y, LOGS + midpoints(shift, 60)[:, None], sd[0]) * stats.norm.pdf(z, LOGS,
                                                                                                            sd[1])
                            for y, z in zip(*values)])
    assert_hierarchy(isard, Hierarchy(likelihoods, LOGS, CENTRE, SPREAD, 60), {"shift": shift})


@pytest.mark.parametrize("spread", [0.7, 0.02])
def test_many_units_whose_data_each_say_little(isard, spread):
    """At a low power of the likelihood they seem alike, so the chains must find the spread afterwards."""
    random = np.random.default_rng(3)
    logs = random.normal(-1, spread, 40)
    values = [random.normal(logs, 0.5), np.zeros(40)]
    write_levels(isard, values, (0.5, 1e3), HIERARCHY, "log(beta)")
    fit(isard)
    likelihoods = stats.norm.pdf(values[0][:, None, None], LOGS, 0.5) * stats.norm.pdf(0, LOGS, 1e3)
    assert_hierarchy(isard, Hierarchy(likelihoods, LOGS, CENTRE, SPREAD), {})


def test_a_random_model_with_shared_and_own_parameters(isard):
    """Only the product of the speed and a pen's rate can be seen, so every move of the speed must carry the pens."""
    data = pens(5)
    write_pens(isard, data, HIERARCHY + 'speed = "log-uniform(0.2, 5)"')
    fit(isard)
    speed = stats.loguniform(0.2, 5)
    wide = np.linspace(-9, 7, 641)
    likelihoods = np.array([[np.interp(LOGS + np.log(each), wide, own) for each in midpoints(speed, 40)]
                            for own in (pen_likelihood(size, counts, np.exp(wide), 3) for size, counts in data)])
    assert_hierarchy(isard, Hierarchy(likelihoods, LOGS, CENTRE, SPREAD, 60), {"speed": speed})


def test_units_that_share_nothing(isard):
    values = [np.linspace(-2, 1, 6), np.zeros(6)]
    write_levels(isard, values, (0.5, 1e3), '"beta[pen]" = "log-normal(0, 1)"', "log(beta)")
    fit(isard)
    evidence = stats.norm.logpdf(values[0], 0, np.sqrt(1.25)).sum() + 6 * stats.norm.logpdf(0, 0, 1e3)
    assert_exact(isard, "fit.h5", {"beta[p0]": stats.lognorm(np.sqrt(0.2), scale=np.exp(-1.6)).cdf},
                 {"beta[p0]": stats.lognorm(1)}, evidence)


def test_whole_numbers_and_constraints_in_each_unit(isard):
    counts = [2, 3, 1, 4, 2, 3]
    isard.write("m.model", "states X\nparam k = 1\nobserve y = k\n")
    isard.write("y.csv", "pen,time,value\n" + "".join(f"p{i},1,{count}\n" for i, count in enumerate(counts)))
    isard.write("study.toml", 'model = "m.model"\n[units]\nname = "pen"\n[priors]\ntop = "integer(3, 12)"\n'
                '"k[pen]" = "integer(0, top)"\nconstraints = ["k > 0"]\n'
                '[[data]]\nfile = "y.csv"\nobserve = "y"\nnoise = "normal(1)"\n')
    fit(isard)
    tops = np.arange(3, 13)
    masses = np.array([np.prod([stats.norm.pdf(count, np.arange(1, top + 1)).sum() / (top + 1) for count in counts])
                       for top in tops])
    evidence = masses.sum() / ((tops / (tops + 1)) ** len(counts)).sum()

    def cdf(value):
        return masses[tops <= value].sum() / masses.sum()
    assert_exact(isard, "fit.h5", {"top": cdf}, {"top": stats.randint(3, 13)}, np.log(evidence))
    assert misses([3, 3, 3, 3, 3], 400, cdf)
