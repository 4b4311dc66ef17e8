"""Runs the tutorial's blocks as they are written."""

import os
import re
import subprocess
import sys

from posterior_check import assert_posterior
from references import herd, recorded


def test_the_tutorial_leads_to_a_report_that_python_and_r_can_follow(isard):
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", (isard.root / "docs" / "tutorial.md").read_text(), re.M | re.S)

    def run(language, *program, folder=isard.folder / "herd"):
        script = "".join(text for kind, text in blocks if kind == language)
        environment = os.environ | {"PATH": f"{isard.path.parent}:{os.environ['PATH']}"}
        done = subprocess.run(program, input=script, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    shell = run("sh", "bash", "-e", folder=isard.folder)
    assert "Skipped 1 row of field.csv" in shell.stderr and "warning" not in shell.stderr
    assert "<svg" in (isard.folder / "herd" / "report.html").read_text()
    assert_posterior(isard, "herd/fit.h5", recorded("tutorial-exact"), herd.PRIORS)
    assert_posterior(isard, "herd/abc.h5", recorded("tutorial"), herd.PRIORS, threshold=1)
    beta = isard.rows("table", "herd/fit.h5")[0]
    for done in (run("python", sys.executable), run("r", "Rscript", "-")):
        # /posterior is a resample, whose median has about the error of the fit's own.
        assert abs(float(done.stdout.split()[-1]) - float(beta["median"])) < 4.5 * float(beta["mcse_median"])
