"""Motif sampling and mixture regression (Kou, Zhou and Wong, 6.1 and 6.2).

`python -m validation.inference`, in benchmarks/, writes the synthetic data of jobs/data.
"""

from functools import cache

import numpy as np
from scipy import stats

import mcmcpar as mc

from . import ROOT, Row, run_job, seconds

WIDTH = 12
CONSENSUS = "TTGACAGCTAGC"
COMPLEMENT = str.maketrans("ACGT", "TGCA")
TRUE_PARAMETERS = np.array([0.3, 1, 2, 4, 5])


def regression_design(seed=1):
    """6.1: rows of u and y."""
    rng = np.random.default_rng(seed)
    u = rng.uniform(0, 2, 200)
    first = rng.random(200) < TRUE_PARAMETERS[0]
    intercept, slope = np.where(first[:, None], TRUE_PARAMETERS[1:3], TRUE_PARAMETERS[3:]).T
    return np.c_[u, rng.exponential(np.exp(intercept + slope * u))]


def draw_sites(rng, count=20, fidelity=0.85):
    """The paper gives its matrices only as logos, so this one is ours."""
    consensus = np.array(["ACGT".index(base) for base in CONSENSUS])
    changed = rng.random((count, WIDTH)) > fidelity
    return (consensus + changed * rng.integers(1, 4, changed.shape)) % 4


def plant(rng, background, sites):
    """The sequences, and each site's sequence and start, from 1. Sites do not overlap."""
    places = []
    for site in sites:
        while True:
            row, at = rng.integers([len(background), background.shape[1] - WIDTH + 1])
            if all(row != r or abs(at - a) >= WIDTH for r, a in places):
                break
        background[row, at : at + WIDTH] = site
        places.append((row, at))
    sequences = ["".join("ACGT"[base] for base in row) for row in background]
    return sequences, [(int(row) + 1, int(at) + 1) for row, at in places]


def low_complexity_design(seed=1):
    """6.2.3: 20 sites in 10 sequences of 200, where a letter repeats with probability 0.64."""
    rng = np.random.default_rng(seed)
    changes = rng.choice(4, (10, 200), p=[0.64, 0.12, 0.12, 0.12])
    changes[:, 0] = rng.integers(4, size=10)
    return plant(rng, changes.cumsum(axis=1) % 4, draw_sites(rng))


def two_motif_design(seed=1):
    """6.2.4: 20 sites of each of two motifs, in 20 sequences of 100.

    The last ten sequences are the first ten with A and T, and C and G, exchanged. So each motif has
    exactly half of the posterior. Drawn independently, one would outweigh the other by far.
    """
    rng = np.random.default_rng(seed)
    sequences, places = plant(rng, rng.integers(4, size=(10, 100)), draw_sites(rng))
    sequences += [text.translate(COMPLEMENT) for text in sequences]
    return sequences, places + [(row + 10, at) for row, at in places]


def write_data():
    folder = ROOT / "jobs" / "data"
    folder.mkdir(exist_ok=True)
    np.savetxt(
        folder / "regression.csv", regression_design(), "%.6g", ",", header="u,y", comments=""
    )
    for name, design in ("low-complexity", low_complexity_design), ("two-motifs", two_motif_design):
        records = [f">sequence{i}\n{text}\n" for i, text in enumerate(design()[0], 1)]
        (folder / f"{name}.fasta").write_text("".join(records))


def speed(name, result):
    summary = result.summary()
    rate = (summary["steps"] + summary["learning_steps"]) / summary["seconds"] / summary["ranks"]
    return Row(f"{name}: moves per second on each rank, all stages", rate, source="measured")


def called_sites(result):
    """Those that are likelier than not, given their motif."""
    sites = result.table("sites")
    sites = sites[sites.probability_in_motif > 0.5]
    return {(int(site.sequence.removeprefix("sequence")), site.start) for site in sites}


def motif_enumeration():
    from exact_motif import TINY, enumerate_motif

    probabilities, ln_evidence = enumerate_motif(TINY, 4)
    model = mc.models.Motif(data=TINY, width=4)
    result = mc.run(model, mc.ReplicaExchange(), steps=1e7, seed=1, progress=False)
    sites, evidence, name = result.table("sites"), result.ln_evidence(), "Motif in 27 letters"
    truth = np.array([probabilities[site.sequence, site.start] for site in sites])
    worst = np.argmax(np.abs(sites.probability - truth) / sites.error)
    quantity = f"{name}: probability of the worst of {len(sites)} sites"
    yield Row(quantity, sites.probability[worst], sites.error[worst], truth[worst])
    yield Row(
        f"{name}: log evidence",
        evidence.value,
        evidence.error,
        ln_evidence,
        seconds=seconds(result),
    )


def motif_low_complexity():
    """The counts are a property of the data, so they are averaged over fresh data sets."""
    found, took = [], 0
    for seed in range(1, 7):
        sequences, planted = low_complexity_design(seed)
        model, method = (
            mc.models.Motif(data=sequences, width=WIDTH),
            mc.EquiEnergy(walkers=8, learning_steps=1e7),
        )
        result = mc.run(model, method, steps=3e6, seed=seed, progress=False)
        called, took = called_sites(result), took + seconds(result)
        found.append([len(called & set(planted)), len(called - set(planted))])
    name = f"Motif among repeats, equi-energy, mean of {len(found)} data sets"
    means, errors = np.mean(found, axis=0), np.std(found, axis=0, ddof=1) / len(found) ** 0.5
    source = "Kou 6.2.3, with another matrix"
    yield Row(
        f"{name}: planted sites found, of 20",
        means[0],
        errors[0],
        "18.4",
        source=source,
        seconds=took,
    )
    yield Row(f"{name}: false sites", means[1], errors[1], "1.0", source=source)


def two_motif_rows(method, *overrides):
    result = run_job("two-motifs", f"method.name={method}", *overrides)
    name, motifs = f"Two motifs, {method}", result.table("motifs")
    planted, called = set(two_motif_design()[1]), called_sites(result)
    both = f"{CONSENSUS.translate(COMPLEMENT)}, {CONSENSUS}"
    yield Row(
        f"{name}: motifs", ", ".join(sorted(motifs.consensus)), reference=both, source="planted"
    )
    first = motifs[motifs.consensus == CONSENSUS][0]
    yield Row(
        f"{name}: weight of the first",
        first.weight,
        first.weight_error,
        0.5,
        seconds=seconds(result),
    )
    counts = f"{len(called & planted)}, {len(called - planted)}"
    yield Row(
        f"{name}: planted and false sites",
        counts,
        reference="38, few",
        source="Kou 6.2.4, with other matrices",
    )
    if method == "replica-exchange":
        yield speed("motif", result)


def two_motifs():
    yield from two_motif_rows("replica-exchange")
    yield from two_motif_rows("equi-energy")
    yield from two_motif_rows(
        "wang-landau",
        "method.temperatures=",
        "method.range=[-170, 20]",
        "method.learning_steps=5e7",
        "stop.steps=3e7",
    )


def regression_rows(method, *overrides):
    result = run_job("mixture-regression", f"method.name={method}", *overrides)
    name, modes, evidence = (
        f"Mixture regression, {method}",
        result.table("modes"),
        result.ln_evidence(),
    )
    yield Row(
        f"{name}: weight of one mode",
        modes.weight[0],
        modes.weight_error[0],
        0.5,
        seconds=seconds(result),
    )
    truth = np.r_[TRUE_PARAMETERS, 1 - TRUE_PARAMETERS[0], TRUE_PARAMETERS[[3, 4, 1, 2]]]
    distance = np.max(np.abs(modes["mean"] - truth) / modes.standard_deviation)
    quantity = f"{name}: furthest mean from the truth in either mode, in posterior deviations"
    yield Row(quantity, distance, reference="below 3", source="simulated")
    ln_evidence, error = regression_evidence()
    yield Row(
        f"{name}: log evidence",
        evidence.value,
        evidence.error,
        ln_evidence,
        error,
        "importance sampling",
    )
    if method == "replica-exchange":
        yield speed("mixture-regression", result)


@cache
def regression_evidence(draws=40_000):
    """Twice the mass of one mode, from a t distribution that is fitted to it step by step."""
    u, y = np.loadtxt(ROOT / "jobs" / "data" / "regression.csv", delimiter=",", skiprows=1).T
    mean, covariance = TRUE_PARAMETERS, np.diag([0.04, 0.2, 0.2, 0.2, 0.2]) ** 2
    for seed, count in enumerate([draws // 8, draws // 8, draws]):
        proposal = stats.multivariate_t(mean, covariance, df=10, seed=seed)
        x = proposal.rvs(count)
        x = x[(x[:, 0] > 0) & (x[:, 0] < 1)]
        ln_means = x[:, [1, 3], None] + x[:, [2, 4], None] * u
        terms = np.log(np.c_[x[:, 0], 1 - x[:, 0]])[..., None] - ln_means - y * np.exp(-ln_means)
        logs = np.logaddexp(terms[:, 0], terms[:, 1]).sum(axis=1) - proposal.logpdf(x)
        logs += stats.norm.logpdf(x[:, 1:], 0, 10).sum(axis=1)
        weights = np.exp(logs - logs.max())
        mean, covariance = np.average(x, 0, weights), np.cov(x.T, aweights=weights)
    error = weights.std() / weights.mean() / draws**0.5
    return logs.max() + np.log(2 * weights.sum() / draws), error


def mixture_regression():
    yield from regression_rows("replica-exchange")
    # Small rings forget sooner which mode filled them.
    yield from regression_rows("equi-energy", "method.ring_size=2", "stop.steps=2.5e7")
    yield from regression_rows("wang-landau", "stop.steps=2e7")


CASES = [motif_enumeration, motif_low_complexity, two_motifs, mixture_regression]

if __name__ == "__main__":
    write_data()
