"""The verdicts of validate."""

import re


def test_validate_ends_in_sentences(isard):
    isard("fit", isard.small_study(), "-o", "free.h5", "--simulations", 3000)
    text = isard("validate", "free.h5", "--thresholds", 5, "--trials", 20).stdout
    assert re.search(r"The data say (much|a good deal) about k:", text) and text.endswith(").\n")
