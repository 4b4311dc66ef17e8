"""Clustering against R's cluster and hclust, on the same runs."""

import subprocess

import pytest

SCRIPT = """
runs <- read.csv("runs.csv")
d <- dist(matrix(runs$I, ncol = 6, byrow = TRUE))
trees <- list(hclust(d, "single"), hclust(d, "complete"), hclust(d, "average"), hclust(d^2, "centroid"),
              hclust(d, "ward.D2"))
methods <- c(lapply(trees, function(tree) function(k) cutree(tree, k)), function(k) cluster::pam(d, k)$clustering)
for (method in methods) {
    widths <- lapply(2:MOST, function(k) cluster::silhouette(method(k), d)[, "sil_width"])
    best <- which.max(sapply(widths, mean))
    cat(sprintf("%.15g", c(mean(widths[[best]]), sort(table(method(best + 1)), decreasing = TRUE))), "\\n")
}
cat(sprintf("%.15g", widths[[best]]))
"""
# A pool takes real values, so that no two distances are tied.
MODEL = """states S, C
pool I
init S = 5
flow a: S -> C at 0.3
flow b: new -> I total C^2 * (1 + sin(t))
flow c: I -> out at 0.4
observe I = I
"""


@pytest.mark.parametrize("seed, most", [(1, 2), (2, 5), (3, 9)])
def test_pam_the_linkages_and_the_silhouette_agree_with_r(isard, seed, most):
    words = [isard.write("m.model", MODEL), "--at", "3,4,5,6,8,10", "--runs", 150, "--engine", "exact", "--seed", seed]
    isard.write("runs.csv", isard("simulate", *words).stdout)
    lines = subprocess.run(["Rscript", isard.write("c.R", SCRIPT.replace("MOST", str(most)))], cwd=isard.folder,
                           capture_output=True, text=True, check=True).stdout.splitlines()
    theirs = [[float(word) for word in line.split()] for line in lines]
    rows = isard.rows("outcomes", *words, "--clusters", most)
    assert [row["method"] for row in rows] == ["single", "complete", "UPGMA", "UPGMC", "Ward", "PAM"]
    for row, expected in zip(rows, theirs):
        assert [float(value) for value in list(row.values())[2:] if value] == pytest.approx(expected), row["method"]
    widths = [float(row["silhouette"]) for row in isard.rows("outcomes", *words, "--clusters", most, "--show", "runs")]
    assert widths == pytest.approx(theirs[-1], abs=1e-9)
