"""Motif sampling and mixture regression (Kou, Zhou and Wong, 6.1 and 6.2).

`python -m validation.inference`, in benchmarks/, writes the synthetic data of jobs/data.
"""

import numpy as np

from . import ROOT, Row, run_job, seconds

WIDTH = 12
CONSENSUS = "TTGACAGCTAGC"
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
    sequences += [text.translate(str.maketrans("ACGT", "TGCA")) for text in sequences]
    return sequences, places + [(row + 10, at) for row, at in places]


def write_data():
    folder = ROOT / "jobs" / "data"
    folder.mkdir(exist_ok=True)
    np.savetxt(folder / "regression.csv", regression_design(), "%.6g", ",", header="u,y", comments="")
    for name, design in ("low-complexity", low_complexity_design), ("two-motifs", two_motif_design):
        records = [f">sequence{i}\n{text}\n" for i, text in enumerate(design()[0], 1)]
        (folder / f"{name}.fasta").write_text("".join(records))


CASES = []

if __name__ == "__main__":
    write_data()
