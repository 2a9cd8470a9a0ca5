"""The names and kinds of all that a file holds, but for the stages of learning.

docs/file-format.md says what they mean. To change a stored name or its meaning, raise
FORMAT_VERSION and add a migration.
"""

import numpy as np

from .codec import (
    ARRAY,
    BOOL,
    FLOAT,
    FLOATS,
    INT,
    MAPPING,
    NAMED_FLOATS,
    TEXT,
    TEXTS,
    Renamed,
    Schema,
)

FORMAT = "mcmcpar"
FORMAT_VERSION = 2

TRAITS: Schema = {
    "dtype": TEXT,
    "length": INT,
    "size": INT,
    "sweep": INT,
    "spacing": FLOAT,
    "lowest": FLOAT,
    "highest": FLOAT,
    "ln_states": FLOAT,
    "improper": BOOL,
    "temperature": FLOAT,
    "tail": TEXT,
    "observables": TEXTS,
    "move_kinds": INT,
    "step_size": FLOAT,
    "largest_step_size": FLOAT,
    "acceptance": FLOAT,
    "nanoseconds": FLOAT,
    "second": TEXT,
    "second_lowest": FLOAT,
    "second_highest": FLOAT,
    "second_spacing": FLOAT,
    "statistic": TEXT,
    "columns": TEXTS,
    "ln_states_error": FLOAT,
    "starts_from_base": BOOL,
    "infinite_from": FLOAT,
    "threshold": FLOAT,
    "range": FLOATS,
    "bins": INT,
    "temperature_range": FLOATS,
    "exchange_every": INT,
    "keeps": FLOATS,
    "stride": INT,
    "reach": INT,
    "proposes": BOOL,
    "only_temperatures": TEXT,
    "lanes": BOOL,
    "laziness": FLOAT,
    "lane_moves": ARRAY,
    "pair_observables": TEXTS,
    "widths": ARRAY,
    "full_shape": BOOL,
    "path_at": INT,
}

LAYOUT: Schema = {"ladders": INT, "rungs": INT, "team_ladders": INT, "generation": INT}
GRID: Schema = {
    "count": INT,
    "origin": FLOAT,
    "spacing": FLOAT,
    "edges": ARRAY,
    "second_count": INT,
    "second_origin": FLOAT,
    "second_spacing": FLOAT,
}
BINNING: Schema = {"starts": ARRAY, "values": ARRAY, "thresholds": ARRAY}
MOVES: Schema = {"powers": ARRAY, "shapes": ARRAY}
PLAN: Schema = {
    "layout": LAYOUT,
    "grid": GRID,
    "ensembles": {
        "betas": ARRAY,
        "energy_levels": ARRAY,
        "offsets": ARRAY,
        "tables": ARRAY,
        "slopes": ARRAY,
        "shapes": ARRAY,
    },
    "steps": INT,
    "stride": INT,
    "exchange": TEXT,
    "update": TEXT,
    "rings": {"edges": ARRAY, "ring_size": INT, "running_from": INT, "trade": BOOL, "epoch": INT},
    "step_powers": ARRAY,
    "zone_of_cell": Renamed("region_of_cell", ARRAY),
    "posts": Renamed("milestones", ARRAY),
    "posts_are_cells": Renamed("milestones_are_cells", BOOL),
    "bin_of_cell": ARRAY,
    "blocks_by_ensemble": BOOL,
    "observes": BOOL,
    "spans": ARRAY,
}
DESIGN: Schema = {
    "plan": PLAN,
    "binning": BINNING,
    "settled": BOOL,
    "windows": ARRAY,
    "wanted": FLOATS,
    "probability": FLOAT,
    "threshold": FLOAT,
    "threshold_side": TEXT,
    "bin_starts": ARRAY,
    "aims": ARRAY,
    "too_short": BOOL,
    "furthest": FLOAT,
}

TALLY: Schema = {"visits": ARRAY, "sums": ARRAY, "occupancy": ARRAY, "moments": ARRAY}
COUNTS: Schema = {
    "exchanges": ARRAY,
    "moves": ARRAY,
    "crossings": ARRAY,
    "transitions": ARRAY,
    "ring_offers": ARRAY,
    "infinite": ARRAY,
}

RECORD: Schema = {
    "job": TEXT,
    "fingerprint": TEXT,
    "traits": TRAITS,
    "versions": MAPPING,
    "model_data": MAPPING,
    "progress": {
        "status": TEXT,
        "stage": TEXT,
        "reason": TEXT,
        "cycle": INT,
        "learning_steps": INT,
        "production_cycles": INT,
        "samples": INT,
        "sample_bytes": INT,
        "probed": BOOL,
        "failed_calls": INT,
        "ranks": INT,
        "placement": TEXT,
        "seconds": FLOAT,
        "timing": MAPPING,
    },
    "production": {
        "design": DESIGN,
        "tally": TALLY,
        "counts": COUNTS,
        "pairs": TALLY,
        "segment_cycles": INT,
        "trace": {"cycles": ARRAY, "ensembles": ARRAY, "values": ARRAY},
    },
    "lowest": {"statistic": FLOAT, "cycle": INT, "walker": INT, "state": ARRAY},
    "paths": ARRAY,
    "reading": {"facts": TEXTS, "cautions": TEXTS},
    "rough": NAMED_FLOATS,
    "support": {
        "batches": INT,
        "hits": INT,
        "squared_hits": INT,
        "drift": INT,
        "squared_drift": INT,
    },
    "scouting": {
        "calls": INT,
        "peaks": {"centres": ARRAY, "boxes": ARRAY, "ln_masses": ARRAY, "accurate": ARRAY},
        "failures": {
            "thresholds": ARRAY,
            "above": ARRAY,
            "centres": ARRAY,
            "ln_probabilities": ARRAY,
        },
    },
}

# While a run learns, its checkpoint also has the group `stage`: see stage_schema.
CHECKPOINT: Schema = {
    "layout": LAYOUT,
    "ring_epoch": INT,
    "spent": INT,
    "observed": ARRAY,
    "partial": {
        "cycles": INT,
        "report": {
            "tally": TALLY,
            "counts": COUNTS,
            "extremes": ARRAY,
            "pairs": TALLY,
            "trace": ARRAY,
        },
        "trace": ARRAY,
    },
}

# Ranks write walkers and samples as plain bytes, so the kernels must lay them out just so.
WALKER_HEADER = np.dtype(
    [
        ("stream", "<u8", (4,)),
        ("statistic", "<f8"),
        ("ensemble", "<i4"),
        ("anchor", "<i4"),  # the last milestone that it touched
        ("end", "<i4"),
        ("peak", "<i4"),  # in format 1 it has another name, and is 0
    ]
)


def sample_row(state_bytes: int) -> np.dtype:
    head = [("cycle", "<i8"), ("walker", "<i8"), ("ensemble", "<i8"), ("statistic", "<f8")]
    return np.dtype([*head, ("state", "u1", (state_bytes,))] if state_bytes else head)
