"""Numbers of solutions, exact tests and surrogates."""

import math

import numpy as np
from exact import reference
from exact_counting import all_mismatches, mismatch
from scipy.stats import fisher_exact

import mcmcpar as mc

from . import ROOT, Row, run_job, seconds


def _count(job, problem, n, title, source):
    counts = reference("counts")
    [truth] = counts["count"][(counts["problem"] == problem) & (counts["n"] == n)]
    result = run_job(job)
    density = result.density()[0]
    assert density["value"] == 0
    yield Row(
        f"{title}: ln of their number",
        density["ln_density"],
        density["error"],
        math.log(truth),
        source=source,
        seconds=seconds(result),
    )


def queens():
    yield from _count("queens", "queens", 27, "Placements of 27 queens", "OEIS A000170")


def latin_squares():
    yield from _count("latin-square", "latin", 10, "Latin squares of order 10", "OEIS A002860")


def magic_squares():
    yield from _count("magic-square", "magic_all", 6, "Magic squares of order 6", "OEIS A006052")


def contingency_tables():
    problem = "table_r220-215-93-64_c108-286-71-127"
    yield from _count("contingency-table", problem, 592, "4 x 4 tables of 592 items", "exact")


def fisher_tests():
    for table in [[12, 3], [4, 15]], [[90, 10], [10, 90]]:
        model = mc.models.ContingencyTable(data=table)
        result = mc.run(model, mc.Multicanonical(), steps=1e7, seed=1, progress=False)
        p, truth = result.probability(), math.log10(fisher_exact(table).pvalue)
        name = f"Fisher's test of {table}: log10 p"
        yield Row(name, p.log10, p.log10_error, truth, source="scipy", seconds=seconds(result))


def surrogates():
    result = run_job("surrogate")
    series = np.loadtxt(ROOT / "jobs" / "data" / "cubed-autoregression.csv", skiprows=2)
    drawn = np.array(result.table("surrogates").tolist())
    inside = int(np.sum(mismatch(drawn, series, 8, centre=False) < 0.01 + 1e-7))
    independent = result.summary()["findings"]["independent surrogates"]
    p, name, paper = result.probability(), "Surrogates of 400 points, 8 lags", "Iba et al., 4.2.3"
    yield Row(
        f"{name}: drawn from the lowest bin",
        f"{inside}, worth {independent} independent ones",
        reference="1976, not independent",
        source=paper,
        seconds=seconds(result),
    )
    yield Row(
        f"{name}: log10 P(lowest bin)",
        p.log10,
        p.log10_error,
        "-25 or less, for another draw of the series",
        source=paper,
    )


def short_surrogates():
    series = [0.3, 1.1, 2.9, 2.2, 0.8, -0.7, -1.9, -1.2, 0.1]
    tolerance = 0.099  # two permutations lie at exactly 0.1, where rounding would decide
    model = mc.models.Surrogate(data=series, lags=3, tolerance=tolerance)
    result = mc.run(model, mc.Multicanonical(), steps=2e7, seed=1, progress=False)
    exact = all_mismatches(series, 3)[1]
    p, name = result.probability(), "Surrogates of 9 points, 3 lags"
    truth = math.log10(np.mean(exact < tolerance))
    yield Row(
        f"{name}: log10 P(lowest bin)", p.log10, p.log10_error, truth, seconds=seconds(result)
    )
    found = mismatch(np.array(result.table("surrogates").tolist()), series, 3)
    error = found.std() / math.sqrt(result.summary()["findings"]["independent surrogates"])
    yield Row(f"{name}: mean mismatch", found.mean(), error, exact[exact < tolerance].mean())


CASES = [
    queens,
    latin_squares,
    magic_squares,
    contingency_tables,
    fisher_tests,
    surrogates,
    short_surrogates,
]
