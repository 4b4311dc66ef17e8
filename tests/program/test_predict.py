"""Predictions from a fit."""

import pytest


@pytest.mark.parametrize("method", ["rejection", "smc"])
def test_only_a_fit_by_a_distance_has_shares_of_it(isard, method):
    study = isard.root / "examples" / "buffalo" / "study.toml"
    for distance in ("chi-square", "likelihood"):
        isard("fit", study, "-o", f"{distance}.h5", "--method", method, "--distance", distance, "--simulations", 9000)
    replays = [row for row in isard.rows("predict", "chi-square.h5", "--runs", 64) if row["runs"] == "replay"]
    assert sum(float(row["distance_share"]) for row in replays) == pytest.approx(1)
    assert "share of the distance" in isard("predict", "chi-square.h5", "--runs", 64).stdout
    assert {row["distance_share"] for row in isard.rows("predict", "likelihood.h5", "--runs", 64)} == {""}
    assert "share of the distance" not in isard("predict", "likelihood.h5", "--runs", 64).stdout
