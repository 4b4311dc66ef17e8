"""Input that is valid, or nearly, but would not do what its author meant."""

import pytest

START = "start 2010-01-01\nstrata age = young, adult\nstates S, I\ninit S = 10\n"
INTRODUCTION = "param day = 1\non day:\n    add 1 to I\n"


@pytest.mark.parametrize("doubtful, sound, warning", [
    ("let p = I / N\nobserve x = p[young]", "let p = I[age] / N[age]\nobserve x = p[young]", "do not narrow it"),
    ("step 30.5\nseason k = 5 Nov .. 25 Nov\nflow f: S -> out at k",
     "season k = 5 Nov .. 25 Nov\nflow f: S -> out at k", "has 21 days a year"),
    ("pool E\nflow a: new -> E total 9\nflow b: E -> out at 5",
     "pool E\nflow a: new -> E total 9\nflow b: E -> out at 0.1", "5 times as full"),
    ("time in years\non 2012:\n    add 1 to I", "time in years\non 2012-01-01:\n    add 1 to I", "write 2012-01-01")])
def test_a_doubtful_model_runs_with_a_warning(isard, doubtful, sound, warning):
    assert warning in isard("simulate", isard.write("m.model", START + doubtful), "--at", 1).stderr
    assert warning in isard("check", "m.model").stderr
    assert "warning" not in isard("simulate", isard.write("m.model", START + sound), "--at", 1).stderr


def test_a_prior_of_years_for_a_date_is_noticed(isard):
    isard.write("m.model", "time in years\n" + START + INTRODUCTION)
    isard.write("d.csv", "date,value\n2013-01-01,2")
    study = 'model = "m.model"\n[priors]\nday = "uniform({})"\n[[data]]\nfile = "d.csv"\nobserve = "I"'
    assert "after the last observation" in isard("check", isard.write("s.toml", study.format("2010, 2011"))).stderr
    assert "warning" not in isard("check", isard.write("s.toml", study.format("2010-01-01, 2011-01-01"))).stderr
    assert "could be a year" in isard("simulate", "m.model", "--until", 2016, code=2).stderr


@pytest.mark.parametrize("date", ["15/06/2012", "2012/06/15", "2012-6-15", "15-06-2012"])
def test_a_date_in_another_spelling_is_not_arithmetic(isard, date):
    model = isard.write("m.model", START + INTRODUCTION)
    assert "looks like a date" in isard("check", model, "--set", f"day={date}", code=2).stderr
    assert "m.model:5" in isard("check", isard.write("m.model", START + f"param d = {date}"), code=2).stderr


def test_a_series_of_years_is_refused(isard):
    isard.write("rain.csv", "year,rain\n0,1\n2011,2")
    assert "could be a year" in isard("check", isard.write("m.model", START + 'series r = "rain.csv"'), code=2).stderr
