"""--method likelihood against posteriors that are known exactly. All the data are synthetic."""

import math
import os

import numpy as np
import pytest
from scipy import stats

from exact_check import assert_exact, cdfs_on_grid, grid_of, misses
from references import small_sis

SEED = os.environ.get("ISARD_TEST_SEED", 1)  # set it to try others


def fit(isard, study="study.toml", *flags):
    return isard("fit", study, "--method", "likelihood", "-o", "fit.h5", "--seed", SEED, *flags).stderr


def data_blocks(isard, measurements):
    """The model's lines and the study's, for each (formula, value, sd)."""
    model = study = ""
    for i, (formula, value, sd) in enumerate(measurements):
        model += f"observe y{i} = {formula}\n"
        isard.write(f"y{i}.csv", f"time,value\n1,{value}\n")
        study += f'[[data]]\nfile = "y{i}.csv"\nobserve = "y{i}"\nnoise = "normal({sd})"\n'
    return model, study


def fit_formulas(isard, priors, measurements, constraints=()):
    model, data = data_blocks(isard, measurements)
    isard.write("m.model", "states X\n" + "".join(f"param {name} = 1\n" for name in priors) + model)
    lines = "".join(f'{name} = "{text}"\n' for name, text in priors.items())
    isard.write("study.toml", f'model = "m.model"\n[priors]\n{lines}constraints = {list(constraints)}\n{data}')
    return fit(isard)


SHAPES = {
    "a ridge that runs into the bounds": [("a * b", 1.5, 0.02)],
    "a straight ridge": [("a + b", 3, 0.02)],
    "a ring": [("(a - 1.5) * (a - 1.5) + (b - 2) * (b - 2)", 1, 0.04)],
    "four unequal modes": [("(a - 1.5) * (a - 1.5) * a", 0.3, 0.02), ("(b - 2) * (b - 2)", 1, 0.04)],
    "a funnel": [("(b - 2) * exp(2 * a)", 0, 30)],
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("constraints", [[], ["a < 1.2 * b"]])
def test_awkward_shapes_of_two_parameters(isard, shape, constraints):
    priors = {"a": stats.uniform(0, 4), "b": stats.uniform(0, 4)}
    a, b = grid_of(priors, 2000)
    values = {"a": a, "b": b, "exp": np.exp}
    allowed = np.all([a > 0] + [eval(constraint, values) for constraint in constraints], axis=0)
    likelihood = allowed * math.prod(stats.norm.pdf(y, eval(formula, values), sd) for formula, y, sd in SHAPES[shape])
    fit_formulas(isard, dict.fromkeys(priors, "uniform(0, 4)"), SHAPES[shape], constraints)
    assert_exact(isard, "fit.h5", cdfs_on_grid(likelihood, priors), priors, math.log(likelihood.sum() / allowed.sum()))


def test_a_whole_number_with_a_mode_at_each_value(isard):
    priors = {"k": stats.randint(1, 11), "a": stats.expon()}
    k, a = grid_of(priors, 2000)
    likelihood = stats.norm.pdf(3, k * a, 0.1) * stats.norm.pdf(4, k, 1.5)
    fit_formulas(isard, {"k": "integer(1, 10)", "a": "exponential(1)"}, [("k * a", 3, 0.1), ("k", 4, 1.5)])
    cdfs = cdfs_on_grid(likelihood, priors)
    assert_exact(isard, "fit.h5", {"a": cdfs["a"]}, priors, math.log(likelihood.mean()))
    draws = isard.rows("export", "fit.h5")
    assert {float(draw["k"]) % 1 for draw in draws} == {0}
    size = float(isard.rows("table", "fit.h5")[0]["ess"])
    for cut in (2, 4, 6):
        share, exact = sum(float(draw["weight"]) for draw in draws if float(draw["k"]) <= cut), cdfs["k"](cut)
        assert abs(share - exact) <= 4.5 * math.sqrt(2 * exact * (1 - exact) / size)


@pytest.mark.parametrize("prior_sd, value, sd", [(1e6, 3, 1e-3), (1, 9, 0.3)], ids=["vague", "in conflict"])
def test_a_posterior_that_is_a_speck_of_its_prior(isard, prior_sd, value, sd):
    fit_formulas(isard, {"a": f"normal(0, {prior_sd})"}, [("a", value, sd)])
    variance = 1 / (prior_sd ** -2 + sd ** -2)
    assert_exact(isard, "fit.h5", {"a": stats.norm(variance * value / sd ** 2, variance ** 0.5).cdf},
                 {"a": stats.norm(0, prior_sd)}, stats.norm.logpdf(value, 0, math.hypot(prior_sd, sd)))


@pytest.mark.parametrize("count", [10, 50])
def test_many_correlated_parameters(isard, count):
    names = [f"a{i}" for i in range(count)]
    sums = np.tril(np.ones((count, count)))
    data = np.round(sums @ np.random.default_rng(1).normal(size=count), 2)
    fit_formulas(isard, dict.fromkeys(names, "normal(0, 1)"),
                 [(" + ".join(names[:i + 1]), y, 0.5) for i, y in enumerate(data)])
    covariance = np.linalg.inv(np.eye(count) + sums.T @ sums / 0.25)
    exact = map(stats.norm, covariance @ sums.T @ data / 0.25, np.diag(covariance) ** 0.5)
    assert_exact(isard, "fit.h5", {name: law.cdf for name, law in zip(names, exact)},
                 dict.fromkeys(names, stats.norm()),
                 stats.multivariate_normal(cov=sums @ sums.T + 0.25 * np.eye(count)).logpdf(data))


@pytest.mark.parametrize("pairs", [4, 8])
def test_many_curved_ridges_and_two_modes(isard, pairs):
    priors = {"a": stats.uniform(0, 4), "b": stats.uniform(0, 4)}
    a, b = grid_of(priors, 1000)
    ridge = stats.norm.pdf(4, a * b + a * a, 0.3)
    (c,) = grid_of({"c": stats.norm(0.3, 1)}, 20_000)
    modes = stats.norm.pdf(1, c * c, 0.1)
    texts = {f"{name}{i}": "uniform(0, 4)" for i in range(pairs) for name in priors} | {"c": "normal(0.3, 1)"}
    fit_formulas(isard, texts, [(f"a{i} * b{i} + a{i} * a{i}", 4, 0.3) for i in range(pairs)] + [("c * c", 1, 0.1)])
    cdfs = {f"{name}{i}": cdf for i in range(pairs) for name, cdf in cdfs_on_grid(ridge, priors).items()}
    assert_exact(isard, "fit.h5", cdfs | cdfs_on_grid(modes, {"c": stats.norm(0.3, 1)}),
                 dict.fromkeys(cdfs, priors["a"]) | {"c": stats.norm(0.3, 1)},
                 pairs * math.log(ridge.mean()) + math.log(modes.mean()))


def test_chains_take_over_where_no_proposal_fits(isard):
    priors = {"a": stats.uniform(0, 4), "b": stats.uniform(0, 6)}
    a, b = grid_of(priors, 1000)
    wave = stats.norm.pdf(2, b - np.sin(2 * a), 0.15)
    texts = {f"{name}{i}": f"uniform(0, {top})" for i in range(4) for name, top in [("a", 4), ("b", 6)]}
    assert "Markov chains" in fit_formulas(isard, texts, [(f"b{i} - sin(2 * a{i})", 2, 0.15) for i in range(4)])
    cdfs = {f"{name}{i}": cdf for i in range(4) for name, cdf in cdfs_on_grid(wave, priors).items()}
    assert_exact(isard, "fit.h5", cdfs, {name: priors[name[0]] for name in cdfs}, 4 * math.log(wave.mean()))


@pytest.mark.parametrize("engine", ["exact", "binomial"])
@pytest.mark.parametrize("noise", ["normal(1)", "none"])
def test_a_stochastic_epidemic_with_its_hidden_states_and_forecast(isard, engine, noise):
    log = fit(isard, small_sis.write_study(isard, engine, noise), "--effective-size", 1500)
    assert "residuals" not in log and "can hardly give" not in log
    exact = small_sis.Posterior(engine, noise)
    assert_exact(isard, "fit.h5", cdfs_on_grid(exact.likelihood, small_sis.PRIORS), small_sis.PRIORS,
                 math.log(exact.likelihood.mean()))
    rows = isard.rows("predict", "fit.h5", "--at", "0.5,3.5,4,8.5,10", "--runs", 20_000)
    fresh_misses = []
    for row in (row for row in rows if row["of"] == "model" and row["series"] == "I"):
        cumulative = np.append(0, np.cumsum(exact.hidden[round(2 * float(row["time"]))]))
        wrong = misses([round(float(row[column])) for column in ("q2.5", "q25", "median", "q75", "q97.5")], 1400,
                       lambda value: cumulative[math.floor(value) + 1] if value else cumulative[1] / 2)
        assert row["runs"] == "fresh" or not wrong, row
        fresh_misses += wrong
    assert fresh_misses


def test_a_stochastic_epidemic_with_many_parameters(isard):
    names = [f"a{i}" for i in range(10)]
    model, data = data_blocks(isard, [(name, 1, 1) for name in names])
    small_sis.write_study(isard, "binomial", more_priors="".join(f'{name} = "normal(0, 1)"\n' for name in names),
                          more=data)
    isard.write("sis.model", small_sis.MODEL + "".join(f"param {name} = 0\n" for name in names) + model)
    assert "Markov chains" in fit(isard)
    exact = small_sis.Posterior("binomial")
    cdfs = cdfs_on_grid(exact.likelihood, small_sis.PRIORS) | dict.fromkeys(names, stats.norm(0.5, 0.5 ** 0.5).cdf)
    assert_exact(isard, "fit.h5", cdfs, small_sis.PRIORS | dict.fromkeys(names, stats.norm()),
                 math.log(exact.likelihood.mean()) + 10 * stats.norm.logpdf(1, 0, 2 ** 0.5))
    assert "warning" not in isard("predict", "fit.h5").stderr


def test_a_stochastic_model_with_a_small_second_mode(isard):
    """Each of 400 animals survives to time 1 with the probability exp(-rate), and two values of a give that rate."""
    isard.write("m.model", "states X\nparam a = 1\ninit X = 400\n"
                           "flow death: X -> out at if(a < 1, 8 * a * a, 3 - a / 2)\n")
    isard.write("x.csv", "time,value\n1,100\n")
    isard.write("study.toml", 'model = "m.model"\n[priors]\na = "uniform(0, 5)"\n'
                              '[[data]]\nfile = "x.csv"\nobserve = "X"\n')
    fit(isard)
    priors = {"a": stats.uniform(0, 5)}
    (a,) = grid_of(priors, 50_000)
    likelihood = stats.binom.pmf(100, 400, np.exp(-np.where(a < 1, 8 * a * a, 3 - a / 2)))
    cdfs = cdfs_on_grid(likelihood, priors)
    assert 0.05 < cdfs["a"](1) < 0.1
    assert_exact(isard, "fit.h5", cdfs, priors, math.log(likelihood.mean()))


def test_a_stochastic_model_whose_main_mode_is_a_small_part_of_its_prior(isard):
    bumps = "30 * exp(-((a - 1) / 0.7)^2 - ((b - 1) / 0.7)^2) + 60 * exp(-((a - 4) / 0.2)^2 - ((b - 4) / 0.2)^2)"
    model, data = data_blocks(isard, [(f"X - ({bumps})", 183, 10)])
    isard.write("m.model", "states X\nparam a = 1\nparam b = 1\ninit X = 400\nflow death: X -> out at 0.5\n" + model)
    isard.write("study.toml", 'model = "m.model"\n[priors]\na = "uniform(0, 5)"\nb = "uniform(0, 5)"\n' + data)
    priors = dict.fromkeys("ab", stats.uniform(0, 5))
    a, b = grid_of(priors, 400)
    shift = eval(bumps.replace("^", "**"), {"a": a, "b": b, "exp": np.exp})
    likelihood = sum(stats.binom.pmf(x, 400, math.exp(-0.5)) * stats.norm.pdf(183, x - shift, 10)
                     for x in range(180, 300))
    for seed in range(1, 6):
        isard("fit", "study.toml", "--method", "likelihood", "-o", "fit.h5", "--force", "--seed", seed)
        assert_exact(isard, "fit.h5", cdfs_on_grid(likelihood, priors), priors, math.log(likelihood.mean()))


def test_data_that_a_rare_run_explains_best(isard):
    """Nearly every filter of 64 particles misses that run, and so they all agree on a likelihood that is too low."""
    model, data = data_blocks(isard, [("Z", 1, 0.21)])
    isard.write("m.model", "states X, Z\nparam a = 1\ninit X = 1\nflow arrival: X -> Z at a\n" + model)
    isard.write("study.toml", 'model = "m.model"\n[priors]\na = "log-uniform(1e-7, 2e-4)"\n' + data)
    fit(isard)
    priors = {"a": stats.loguniform(1e-7, 2e-4)}
    (a,) = grid_of(priors, 5000)
    likelihood = np.exp(-a) * stats.norm.pdf(1, 0, 0.21) - np.expm1(-a) * stats.norm.pdf(0, 0, 0.21)
    assert_exact(isard, "fit.h5", cdfs_on_grid(likelihood, priors), priors, math.log(likelihood.mean()))


def test_simulation_based_calibration_gives_even_ranks(isard):
    fit(isard, small_sis.write_study(isard, "binomial"))
    done = isard("validate", "fit.h5", "--trials", 220, "--seed", SEED, "--format", "csv")
    assert "Fitting 220 simulated surveys will take about" in done.stderr
    assert int(done.stderr.split("Each of ")[1].split()[0]) >= 210
    for line in done.stdout.splitlines()[1:]:
        error, within_50, within_95, rank_p, shrinkage, _ = map(float, line.split(",")[2:])
        assert rank_p > 0.001
        assert abs(within_50 - 0.5) < 4.5 * math.sqrt(0.25 / 220)
        assert abs(within_95 - 0.95) < 4.5 * math.sqrt(0.0475 / 220)
        # The prior has even ranks too, but no shrinkage.
        assert shrinkage > 0.2 and error < 0.85
