"""The regression adjustment and its transforms, against NumPy."""

import numpy as np


def test_import_and_its_adjustment_match_numpy(isard):
    random = np.random.default_rng(1)
    theta = random.gamma(3, size=2000)
    statistics = np.log(theta)[:, None] + random.normal(size=(2000, 2)) * [0.3, 5]
    lines = [f'"{i + 1}",{s[0]!r},{t!r},{s[1]!r}' for i, (t, s) in enumerate(zip(theta.tolist(), statistics.tolist()))]
    isard.write("t.csv", '"","a","theta","b"\n' + "\n".join(lines))
    isard("import", "t.csv", "--observed", isard.write("o.csv", "b;a\n2;1,5"), "--parameters", "theta", "-o", "f.h5")
    gaps = statistics - [1.5, 2]
    scales = 1.4826 * np.median(abs(statistics - np.median(statistics, axis=0)), axis=0)
    distance = np.hypot(*(gaps / scales).T)
    kept = np.argsort(distance)[:200]
    weights = 1 - (distance[kept] / distance[kept[-1]]) ** 2
    design = np.c_[np.ones(200), gaps[kept]]
    slopes = np.linalg.solve(design.T * weights @ design, design.T * weights @ np.log(theta[kept]))[1:]
    rows = isard.rows("export", "f.h5", "--threshold", 10, "--adjust", "linear", "--transform", "theta=log")
    np.testing.assert_allclose([float(r["theta"]) for r in rows], theta[kept] * np.exp(-gaps[kept] @ slopes))
    np.testing.assert_allclose([float(r["weight"]) for r in rows], weights / weights.sum(), atol=1e-15)
