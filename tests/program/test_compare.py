"""The compare command."""


def test_compare_prefers_the_right_model_and_refuses_different_data(isard):
    isard("fit", isard.small_study(), "-o", "free.h5", "--simulations", 3000)
    isard("fit", "study.toml", "-o", "slow.h5", "--simulations", 1000, "--set", "k=0.02")
    assert float(isard.rows("compare", "free.h5", "slow.h5", "--trials", 5)[0]["probability"]) > 0.99
    isard.write("sero.csv", "time,tested,positive\n2,20,6")
    isard("fit", "study.toml", "-o", "other.h5", "--simulations", 100)
    assert "different data" in isard("compare", "free.h5", "other.h5", code=2).stderr
