"""The results file's /posterior_predictive, and what else ArviZ needs of the file."""

import subprocess

import h5py
import numpy as np
import pytest
import xarray
from scipy import stats

LIMIT = 4.5  # standard errors
MODEL = """states S
param mu = 10
param p = 0.5
init S = mu
observe level = S
observe infected = p
observe titre = 3
"""
STUDY = """model = "m.model"
engine = "ode"
[priors]
mu = "normal(10, 1)"
p = "uniform(0, 1)"
[derived]
twice = "2 * mu"
[[data]]
file = "level.csv"
observe = "level"
noise = "normal(1)"
[[data]]
file = "infected.csv"
observe = "infected"
[[data]]
file = "titre.csv"
observe = "titre"
noise = "NOISE"
"""
METHODS = {
    "rejection": ["--simulations", 3000, "--thresholds", 10],
    "smc": ["--method", "smc", "--simulations", 3000],
    "weighted": ["--distance", "likelihood", "--simulations", 6000],
    "tempered": ["--method", "smc", "--distance", "likelihood", "--simulations", 8000],
    "exact": ["--method", "likelihood"],
}


def write_study(isard, noise="normal(2)"):
    isard.write("m.model", MODEL)
    isard.write("level.csv", "time,value\n1,10.5\n2,11.5\n3,12.5\n")
    isard.write("infected.csv", "time,tested,positive\n1,10,8\n")
    isard.write("titre.csv", "time,value\n1,<2.5\n2,4\n")
    return isard.write("study.toml", STUDY.replace("NOISE", noise))


def load(path, group):
    return xarray.load_dataset(path, group=group, engine="netcdf4")


def predicted(path):
    with h5py.File(path) as file:
        return {name: item[()].tolist() for name, item in file["posterior_predictive"].items()}


def assert_suits_arviz(path):
    """What to_dataframe() and plot_ppc() assume, when they are called without arguments."""
    with h5py.File(path) as file:
        groups = {name: load(path, name) for name in file}
    assert {name for name, data in groups.items() if data.data_vars} == {
        "posterior", "sample_stats", "posterior_predictive", "observed_data"}
    observed, surveys = groups["observed_data"], groups["posterior_predictive"]
    for name in ("posterior", "sample_stats", "posterior_predictive"):
        data = groups[name]
        assert set(data.coords) == set(data.dims) and all(index.is_unique for index in data.indexes.values())
        assert all(variable.dims[:2] == ("chain", "draw") for variable in data.values())
        assert data["draw"].equals(groups["posterior"]["draw"])
    assert list(observed.data_vars) == list(surveys.data_vars) == ["value"]
    assert surveys["value"].dims[2:] == observed["value"].dims
    labels = zip(surveys["observation"].values, observed["observation"].values, strict=True)
    assert all(own.startswith(label) for own, label in labels)
    # As in older formats, a table of the data has a row for each observation.
    table = observed.to_dataframe()
    assert len(table) == observed.sizes["observation"] and {"series", "time", "tested", "value"} <= set(table)
    return observed, surveys


def surveys_in(path):
    """The draws of the level, of the positives and of the titre."""
    values = load(path, "posterior_predictive")["value"].values[0]
    return values[:, :3], values[:, 3], values[:, 4:]


def mean_misses(values, distribution, size):
    return abs(values.mean() - distribution.mean()) > LIMIT * distribution.std() / np.sqrt(size)


def is_standard_normal(scores):
    """For independent scores. A sample's variance has the standard error sqrt(2 / n)."""
    return not mean_misses(scores, stats.norm(), scores.size) and abs(scores.var() - 1) < LIMIT * (2 / scores.size)**.5


@pytest.fixture(scope="module")
def fits(shared_isard):
    study = write_study(shared_isard)
    for name, flags in METHODS.items():
        shared_isard("fit", study, *flags, "-o", f"{name}.h5", "--threads", 3)
    return {name: shared_isard.folder / f"{name}.h5" for name in METHODS}


@pytest.mark.parametrize("method", METHODS)
def test_the_file_is_as_arviz_needs_it(fits, method):
    observed, surveys = assert_suits_arviz(fits[method])
    assert list(observed["value"].values) == [10.5, 11.5, 12.5, 8, 2.5, 4] and surveys["value"].dtype.kind == "f"


def test_the_older_variables_are_still_read_by_name(fits):
    for group, names in {"simulations": {"parameters", "statistics", "distance"}, "priors": {"distribution"},
                         "inputs": {"text", "size", "bytes"},
                         "observed_data": {"series", "time", "tested", "value", "weight"}}.items():
        data = load(fits["rejection"], group)
        assert names <= set(data.reset_coords().data_vars)
        with h5py.File(fits["rejection"]) as file:
            for name in names:
                stored = file[group][name]
                assert np.array_equal(data[name], (stored.asstr() if stored.dtype == object else stored)[:])


@pytest.mark.parametrize("method", ["rejection", "smc"])
def test_abc_gives_the_accepted_runs(fits, method):
    surveys = load(fits[method], "posterior_predictive")
    runs = load(fits[method], "simulations").isel(index=load(fits[method], "sample_stats")["index"].values[0])
    assert np.array_equal(runs["parameters"][:, 0], load(fits[method], "posterior")["mu"][0])
    assert np.array_equal(surveys["value"][0], runs["statistics"])


@pytest.mark.parametrize("method", ["weighted", "tempered", "exact"])
def test_a_fit_by_likelihood_gives_the_exact_predictive_distribution(fits, method):
    mu, p = (load(fits[method], "posterior")[name].values[0] for name in ("mu", "p"))
    level, infected, titre = surveys_in(fits[method])
    # There are as many draws as the weights' effective size, and resampling at most doubles a mean's variance.
    size = len(mu) / 2
    for values, exact, prior in [(level[:, 0], stats.norm(44.5 / 4, np.sqrt(1 + 1 / 4)), stats.norm(10, np.sqrt(2))),
                                 (infected, stats.betabinom(10, 9, 3), stats.betabinom(10, 1, 1))]:
        assert not mean_misses(values, exact, size)
        assert mean_misses(values, prior, size)
    # Given its own draw, each value has independent noise. Without noise, these scores would all be 0.
    assert is_standard_normal(level - mu[:, None])
    below, at = stats.binom.cdf(infected - 1, 10, p), stats.binom.pmf(infected, 10, p)
    assert is_standard_normal(stats.norm.ppf(below + at * np.random.default_rng(1).uniform(size=len(p))))
    assert len(np.unique(level[:, 0])) == len(mu)
    censored, plain = titre.T
    assert censored.min() == 2.5 and plain.min() < 2.5
    assert not mean_misses(censored == 2.5, stats.bernoulli(stats.norm.cdf(2.5, 3, 2)), len(mu))


@pytest.mark.parametrize("method", ["weighted", "exact"])
def test_noise_follows_the_state_of_its_draw(isard, method):
    isard("fit", write_study(isard, "normal(exp(S - 10))"), *METHODS[method])
    mu = load(isard.folder / "study.h5", "posterior")["mu"].values[0]
    titre = surveys_in(isard.folder / "study.h5")[2][:, 1]
    assert is_standard_normal((titre - 3) / np.exp(mu - 10))


def test_markov_chains_give_each_unit_its_own_values(isard):
    pens = range(6)
    isard.write("m.model", MODEL)
    isard.write("level.csv", "pen,time,value\n" + "".join(f"p{pen},1,{7 + pen}\n" for pen in pens))
    isard.write("study.toml", """model = "m.model"
engine = "ode"
units.name = "pen"
priors."mu[pen]" = "normal(10, 3)"
data = [{file = "level.csv", observe = "level", noise = "normal(0.1 * S)"}]
""")
    isard("fit", "study.toml", "--method", "likelihood", "--effective-size", 50)
    path = isard.folder / "study.h5"
    assert "chain" in load(path, "generations/1")
    observed, surveys = assert_suits_arviz(path)
    mu = load(path, "posterior")[[f"mu[{unit}]" for unit in observed["unit"].values]].to_array().values[:, 0].T
    assert is_standard_normal((surveys["value"].values[0] - mu) / (0.1 * mu))


def test_threads_resuming_and_merging_change_no_bit(fits, isard):
    words = ["fit", write_study(isard), "--distance", "likelihood", "--threads", 1, "--simulations"]
    isard(*words, 2500, "-o", "resumed.h5")
    isard(*words, 6000, "-o", "resumed.h5", "--resume")
    for shard in ("1/2", "2/2"):
        isard(*words, 6000, "--shard", shard)
    isard("merge", "study-2.h5", "study-1.h5", "-o", "merged.h5")
    assert predicted(isard.folder / "resumed.h5") == predicted(fits["weighted"])
    assert predicted(isard.folder / "merged.h5") == predicted(fits["weighted"])


def test_any_names_of_statistics_and_repeated_rows_suit_every_reader(isard):
    names = ["week 1", "value", "week 2", "a/b", "draw", "é" * 90, "(%)", "R0"]
    runs = np.random.default_rng(1).integers(0, 50, (200, len(names) + 1))
    isard.write("runs.csv", "\n".join(",".join(map(str, row)) for row in [["k", *names], *runs]))
    isard.write("row.csv", ",".join(names) + "\n" + ",".join(map(str, range(len(names)))))
    isard("import", "runs.csv", "--observed", "row.csv", "--parameters", "k", "--thresholds", 10, "-o", "x.h5")
    _, surveys = assert_suits_arviz(isard.folder / "x.h5")
    assert list(surveys["observation"].values) == names and surveys["value"].dtype.kind == "i"
    script = f'cat(dim(ncdf4::ncvar_get(ncdf4::nc_open("{isard.folder}/x.h5"), "posterior_predictive/value")))'
    assert subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout == "8 20"
    study = write_study(isard)
    isard.write("level.csv", "time,value\n1,10.5\n1,11.5\n1,12.5\n")
    isard("fit", study, "--simulations", 300)
    assert assert_suits_arviz(isard.folder / "study.h5")[1]["observation"].values[2].endswith("(3)")


def test_a_very_large_posterior_is_thinned_evenly(isard):
    isard.write("m.model", MODEL)
    isard.write("level.csv", "time,value\n" + "".join(f"{time},10\n" for time in range(1, 1001)))
    isard.write("study.toml", STUDY.split('noise = "normal(1)"')[0])
    isard("fit", "study.toml", "--simulations", 2500, "--thresholds", 100)
    surveys = load(isard.folder / "study.h5", "posterior_predictive")
    assert np.array_equal(surveys["draw"], np.arange(2000) * 5 // 4)
    mu = load(isard.folder / "study.h5", "posterior")["mu"].sel(draw=surveys["draw"])
    np.testing.assert_allclose(surveys["value"][0, :, -1], mu[0])
