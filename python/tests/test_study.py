import datetime
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import isard
from common import MODEL, SURVEY


def observations(frame, model=MODEL, **keys):
    return isard.check(isard.Study(model, data={"file": frame, "observe": "seropositive", **keys}))


def test_a_saved_study_is_the_same_study(study, fitted):
    path = study.save("saved/herd.toml")
    assert sorted(os.listdir("saved")) == ["herd-data-1.csv", "herd.model", "herd.toml"]
    assert "\n[[data]]\n" in path.read_text()
    os.rename(path.parent, "moved")
    assert isard.fit("moved/herd.toml", simulations=600).draws().equals(fitted.draws())


def test_saving_replaces_nothing_without_force(study):
    Path("study-data-1.csv").write_text("mine")
    with pytest.raises(isard.InputError, match="study-data-1.csv"):
        study.save("study.toml")
    assert os.listdir() == ["study-data-1.csv"] and Path("study-data-1.csv").read_text() == "mine"
    study.save("study.toml", force=True)
    assert "tested" in Path("study-data-1.csv").read_text()


def test_values_reach_the_file_as_they_are():
    tomllib = pytest.importorskip("tomllib")
    title = 'Sérologie "a"\\\n[fit]'
    path = isard.Study(
        title=title, start=pd.Timestamp("2010-01-02"), parameters=pd.Series({"k[a, b]": 0.1 + 0.2}),
        statistics={"a.b": np.float32(0.1), "cases": np.array([3, 5]), "more": pd.Series([1.5])},
        fit={"seed": np.int64(3), "method": None}, data={"file": "a.csv", "recode": {"age": {-1: "all"}}},
    ).save("study.toml")
    assert tomllib.loads(path.read_text(encoding="utf-8")) == {
        "title": title, "start": datetime.date(2010, 1, 2), "parameters": {"k[a, b]": 0.30000000000000004},
        "statistics": {"a.b": 0.1, "cases": [3, 5], "more": [1.5]}, "fit": {"seed": 3},
        "data": [{"file": "a.csv", "recode": {"age": {"-1": "all"}}}]}


def test_the_order_of_keys_is_kept():
    study = isard.Study(MODEL, priors={"gamma": "uniform(2, 4)", "beta": "uniform(1, 15)"},
                        derived={"z": "beta", "a": "2 * z"}, data={"file": SURVEY, "observe": "seropositive"})
    assert list(isard.fit(study, simulations=100).draws()) == ["gamma", "beta", "z", "a"]


@pytest.mark.parametrize("frame", [
    SURVEY.set_index("date"), SURVEY.set_index("date").rename_axis(None), SURVEY.set_index("date", drop=False),
    SURVEY.set_axis([7, 3]), SURVEY.set_axis(["x", "y"]), SURVEY.set_index(["date", "tested"]),
    SURVEY.astype({"date": "category", "tested": "Int64", "positive": "float32"}),
    SURVEY.assign(date=SURVEY["date"].dt.tz_localize("Asia/Tokyo")),
    SURVEY.assign(site=['#1, "é"\n;', None])[["site", *SURVEY]],
    pd.concat([SURVEY, pd.DataFrame({"date": pd.to_datetime(["2012-01-01"])})])])
def test_frames_of_many_kinds_give_the_same_survey(frame):
    read = observations(frame)
    assert list(read["date"]) == list(SURVEY["date"])
    assert (list(read["tested"]), list(read["value"])) == ([50, 60], [6, 27])


def test_numbers_keep_their_digits_and_years_stay_years():
    frame = pd.DataFrame({"year": [2011.0, 2012.0], "value": [1.234, 0.1 + 0.2]})
    read = observations(frame, on="15 Oct")
    assert list(read["value"]) == [1.234, 0.1 + 0.2] and read["date"][0] == pd.Timestamp("2011-10-15")
    assert list(observations(frame.assign(value=[1.234, 2.5e3]), on="15 Oct")["value"]) == [1.234, 2500]


def test_units_and_the_models_tables():
    model = """
        time in days
        strata age = young, old
        states X
        param size = 1
        table mix[age, age] = "mix.csv"
        series rain = "weather/rain.csv"
        init X[young] = size
        flow loss: X -> out at 0
        observe wet = rain * mix[young, old] * X
    """
    study = isard.Study(
        model, units={"name": "herd", "file": pd.DataFrame({"size": [10, 100]}, pd.Index(["é 1", "#2"], name="herd"))},
        data={"file": pd.DataFrame({"herd": ["é 1", "#2"], "time": 1, "value": 5}), "observe": "wet"},
        files={"mix.csv": pd.DataFrame([[1, 2], [3, 4]], ["young", "old"], ["young", "old"]),
               "weather/rain.csv": pd.Series([1.125, 7], pd.Index([0, 5], name="time"))})
    runs = isard.simulate(study, at=1)
    assert dict(zip(runs["herd"], runs["wet"])) == {"é 1": 22.5, "#2": 225}


def test_paths_start_from_the_folder_in_which_the_study_was_made():
    isard.new("first")
    study = isard.Study("first/herd.model", priors={"beta": "uniform(1, 9)"},
                        data={"file": Path("first/survey.csv"), "observe": "seropositive"})
    os.chdir("first")
    assert list(isard.fit(study, simulations=20).draws(threshold=50).count()) == [10]


def test_an_error_shows_the_line_of_a_temporary_file():
    with pytest.raises(isard.InputError, match="2011-01-20,60,99") as caught:
        observations(SURVEY.assign(positive=[6, 99]))
    assert (caught.value.file, caught.value.line) == ("study-data-1.csv", 3)


@pytest.mark.parametrize("keys, says", [
    ({"data": SURVEY}, "data must be a dict"), ({"files": {"../a.csv": SURVEY}}, "not inside"),
    ({"files": {"./study.toml": SURVEY}}, "already uses"), ({"statistics": {"a": np.nan}}, "missing value"),
    ({"priors": {"beta": None}}, "missing value"), ({"priors": {"beta": object()}}, r"priors\['beta'\]"),
    ({"data": {"file": SURVEY.assign(time=pd.Timedelta(days=1))}}, "column 'time' of data-1 has a time span")])
def test_doubtful_studies_are_refused(keys, says):
    with pytest.raises((TypeError, ValueError), match=says):
        isard.Study(MODEL, **keys)
