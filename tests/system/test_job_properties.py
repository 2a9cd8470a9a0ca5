"""Whatever a job's keys hold, it runs or gets a clear error: no traceback, and no crash in C."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from launching import METHODS, write_job
from starters import write_starter

from mcmcpar import models
from mcmcpar.cli import main
from mcmcpar.methods import METHODS as CLASSES

VALUES = [
    *[
        "0",
        "1",
        "2",
        "3",
        "7",
        "-1",
        "0.5",
        "1e-300",
        "1e300",
        "1e18",
        "inf",
        "-inf",
        "nan",
        "true",
    ],
    *[
        '"x"',
        '"HP"',
        '""',
        "[]",
        "[1]",
        "[0, 0]",
        "[2, 3]",
        "[3, 2]",
        "[-1, 5]",
        "[1, inf]",
        "[2, 2, 2]",
    ],
    *["[[1, 2], [3, 4]]", "[[1], []]", "[1e300, 1e301]", "{a = 1}", "2024-01-01"],
]


@given(st.data())
@settings(max_examples=500)
def test_odd_values(tmp_path, capsys, data):
    model, method = (
        data.draw(st.sampled_from(list(models.BUILT_IN))),
        data.draw(st.sampled_from(METHODS)),
    )
    own = [f"model.{key}" for key in models.built_in(model).model_fields]
    others = [f"method.{key}" for key in CLASSES[method].model_fields] + [
        "seed",
        "stop.time",
        "samples.range",
    ]
    key = data.draw(st.one_of(st.sampled_from(own), st.sampled_from(others)))
    overrides = [
        "stop.steps=100",
        "method.learning_steps=1000",
        f"{key}={data.draw(st.sampled_from(VALUES))}",
    ]
    command = [
        "run",
        str(write_starter(tmp_path, model, method)),
        "-o",
        str(tmp_path / "job.h5"),
        "--overwrite",
    ]
    status = main(
        [*command, "--time-limit", "0.05", *(word for o in overrides for word in ("--set", o))]
    )
    message = capsys.readouterr().err
    assert status in (0, 2, 75) or "walker" in message
    assert "Traceback" not in message


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("model.name=isnig", "unknown model.name 'isnig'. Did you mean ising?"),
        ("model.shap=[4,4]", "unknown key model.shap. Did you mean shape?"),
        ("model.shape=", "model.shape is required"),
        ("model.shape=[4,1]", "model.shape should be greater than or equal to 2 (got 1)"),
        ("model.shape=[9999,9999]", "has 99980001 sites, and the limit is 16777216"),
        ("method.range=[3,1]", "method.range should be [low, high]"),
        ("method.range=[500,600]", "method.range is outside the statistic's bounds, -72 and 72"),
        ("method.windows=2.5", "method.windows should be a whole number"),
        ("method.walkers=1e9", "method.walkers should be less than or equal to 16777216"),
        ("stop.steps=-1", "stop.steps should be greater than or equal to 1"),
        ("stop.time=soon", 'stop.time should be seconds, or a time such as "30m"'),
        ("steps=5", "Did you mean stop.steps?"),
    ],
)
def test_messages_name_the_key(override, words, tmp_path, capsys):
    job = write_job(tmp_path)
    assert main(["run", str(job), "-o", str(tmp_path / "job.h5"), "--set", override]) == 2
    assert words in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [job]


@pytest.mark.parametrize("method", METHODS)
def test_a_job_beyond_the_memory_is_refused_with_the_figure(method, tmp_path, capsys):
    job = write_job(tmp_path, method, 'name = "coin-flips"\nn = 1e6')
    assert (
        main(["run", str(job), "-o", str(tmp_path / "job.h5"), "--set", "method.walkers=1e7"]) == 2
    )
    # 1e7 states of 1 MB, and their copies while a checkpoint is read.
    assert "would need 20,0" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [job]
