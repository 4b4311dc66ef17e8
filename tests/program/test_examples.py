"""Runs the commands in the examples' READMEs, and checks the examples against what is known of them."""

import re
import shlex
from datetime import date

import numpy as np
import pytest
from scipy import stats

from exact_check import assert_exact, cdfs_on_grid, grid_of
from posterior_check import assert_posterior
from references import buffalo, chamois, chamois_ode, eyam, herd, recorded, serology

# The values at which the synthetic surveys of both chamois examples were made.
PESTIVIRUS = {"beta_T": 0.01, "beta_P": 0.48, "mu_T": 0.76}
# Words of each warning that an example may give, and of its README's explanation.
EXPLAINED = {"is too long": "step( of a day)? is too long", "still narrows": "still narrows", "are unusual": "unusual",
             "fits the data badly": "fits badly"}


def assert_warnings_are_explained(done, folder):
    readme = " ".join((folder / "README.md").read_text().split())
    for warning in re.findall(r"^warning: .*", done.stderr, re.M):
        assert any(words in warning and re.search(told, readme) for words, told in EXPLAINED.items()), warning


def follow_readme(isard, name, *fit_flags):
    """Runs its commands on a new copy."""
    isard("new", name, "--from", name)
    isard.folder /= name
    commands = list(map(shlex.split, re.findall(r"^isard (.*)", (isard.folder / "README.md").read_text(), re.M)))
    assert commands
    for words in commands:
        done = isard(*words, *(fit_flags if words[0] == "fit" else []))
        assert_warnings_are_explained(done, isard.folder)
    for file in [*isard.folder.glob("*.toml"), *isard.folder.glob("*.model")]:
        assert_warnings_are_explained(isard("check", file), isard.folder)


def assert_intervals_hold(isard, values):
    rows = isard.rows("table", "fit.h5")
    for parameter, value in values.items():
        row = next(row for row in rows if row["parameter"] == parameter)
        assert float(row["q2.5"]) < value < float(row["q97.5"]), row


@pytest.mark.parametrize("name", ["johne", "parakeets"])
def test_the_commands_in_a_readme_without_a_fit_work(isard, name):
    follow_readme(isard, name)


def test_the_starter_fit_is_exact_and_its_default_is_that_of_a_plain_rejection_sampler(isard):
    follow_readme(isard, "starter")
    assert_posterior(isard, "fit.h5", recorded("starter-exact"), herd.PRIORS)
    assert_intervals_hold(isard, {"beta": 6, "gamma": 3})
    isard("fit", "study.toml", "-o", "abc.h5")
    assert_posterior(isard, "abc.h5", recorded("starter"), herd.PRIORS, threshold=1)


def test_the_chamois_fit_is_that_of_a_plain_rejection_sampler(isard):
    follow_readme(isard, "chamois", "--simulations", 20_000)
    # The 200 particles at 1% cannot tell beta_T from its prior, but the 2,000 at 10% can.
    assert_posterior(isard, "fit.h5", chamois.posterior(1), chamois.PRIORS, threshold=1, like_their_priors=["beta_T"])
    assert_posterior(isard, "fit.h5", chamois.posterior(10), chamois.PRIORS, threshold=10)
    assert_intervals_hold(isard, PESTIVIRUS)


def test_the_chamois_ode_fit_is_the_exact_posterior(isard):
    follow_readme(isard, "chamois-ode")
    assert_posterior(isard, "fit.h5", recorded("chamois-ode"), chamois_ode.PRIORS)
    assert_intervals_hold(isard, PESTIVIRUS)


def test_the_eyam_fit_is_the_exact_posterior(isard):
    follow_readme(isard, "eyam")
    assert_posterior(isard, "fit.h5", eyam.posterior(np.random.default_rng(1)), eyam.PRIORS)


def test_the_buffalo_fit_is_the_posterior_that_quadrature_gives(isard):
    follow_readme(isard, "buffalo")
    assert_posterior(isard, "fit.h5", buffalo.posterior(np.random.default_rng(1)), buffalo.PRIORS)


def test_the_serology_fit_is_the_posterior_that_quadrature_gives(isard):
    follow_readme(isard, "serology")
    first, last = serology.years(date(2004, 1, 1)), serology.years(date(2019, 1, 1))
    priors = {"before": stats.loguniform(0.005, 1), "after": stats.loguniform(0.005, 1),
              "change": stats.uniform(first, last - first)}
    grid = grid_of(priors, 110)
    likelihood = np.mean([serology.likelihood(isard.folder / "survey.csv", *grid, sensitivity)
                          for sensitivity in stats.beta(90, 10).ppf([0.125, 0.375, 0.625, 0.875])], axis=0)
    assert_exact(isard, "fit.h5", cdfs_on_grid(likelihood, priors), priors, np.log(likelihood.mean()))


def test_the_herds_example_is_read_and_begins_its_fit(isard):
    """The whole fit takes minutes. test_exact_units.py holds its sampler to exact posteriors."""
    study = isard.examples / "herds" / "study.toml"
    done = isard("check", study, "--format", "csv")
    assert "warning" not in done.stderr and len(done.stdout.splitlines()) == 1 + 5 * 18
    assert "not converged" in isard("fit", study, "--simulations", 30_000, code=None).stderr


def test_chamois_runs_fall_into_three_outcomes(isard):
    pam = isard.rows("outcomes", isard.examples / "chamois" / "study.toml", "--from", "1991-10-15", "--until",
                     "2031-10-15", "--observe", "seropositive", "--clusters", 3, "--show", "clusters")[-1]
    # The sizes from an independent implementation; both are samples of 400.
    for column, size in {"runs_1": 228, "runs_2": 122, "runs_3": 50}.items():
        assert int(pam[column]) == pytest.approx(size, abs=4.5 * (2 * size * (1 - size / 400)) ** 0.5)


def test_management_starts_only_once_the_virus_is_detected(isard):
    rows = isard.rows("scenarios", isard.examples / "chamois" / "management.toml", "--at", "1991-05-01,2000-10-15",
                      "--runs", 200)
    changes = [row for row in rows if row["observable"] == "abundance" and row["scenario"] != "nothing"]
    assert [float(row["difference"]) != 0 for row in changes] == [False, True] * 3
    assert float(changes[-1]["lower"]) > 0


def test_johnes_disease_has_no_iceberg_and_its_delays_keep_the_steady_state(isard):
    folder = isard.examples / "johne"
    rows = isard.rows("simulate", folder / "study.toml", "--from", 1, "--until", 50)
    assert all(float(row["subclinical_per_clinical"]) > float(row["silent_per_clinical"]) for row in rows)
    delayed = isard.rows("simulate", folder / "delay.model", "--engine", "ode", "--at", 200)[0]
    assert float(delayed["clinical"]) == pytest.approx(101.559, abs=0.001)
    longest = isard("simulate", folder / "delay.model", "--engine", "ode", "--at", 50, "--set", "tau_1=0.5")
    assert "has gone negative" in longest.stderr


def test_the_model_in_r_recovers_the_values_of_its_synthetic_data(isard):
    follow_readme(isard, "stalls", "--simulations", 4000, "--thresholds", 2.5)
    assert_intervals_hold(isard, {"contact": 0.3, "recovery": 0.25})
    prior_widths = {"contact": 0.95, "recovery": 0.475}
    for row in isard.rows("table", "fit.h5", "--thresholds", 1):
        assert float(row["q97.5"]) - float(row["q2.5"]) < prior_widths[row["parameter"]] / 2
