"""--method likelihood on awkward posteriors that are known exactly, without a filter. The data are synthetic."""

import math

import numpy as np
import pytest
from scipy import stats

from exact_check import assert_exact, cdfs_on_grid, data_blocks, fit, grid_of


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


def test_many_curved_ridges_and_two_modes(isard):
    pairs = 6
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
