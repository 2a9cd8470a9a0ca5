"""A run that is stopped while it learns shows a rough estimate of the main answer."""

import math

import pytest

import mcmcpar as mc

FEW = {"learning_steps": 2e5}
POSTERIOR = mc.models.Posterior(
    lambda xs: -50 * (xs**2).sum(axis=1), "normal(0, 1)", dimension=2, batch=True
)


@pytest.mark.parametrize(
    ("model", "method", "name", "low", "high"),
    [
        (
            mc.models.CoinFlips(n=20),
            mc.Multicanonical(threshold=20),
            "P(heads >= 20)",
            1e-7,
            1e-5,
        ),
        (POSTERIOR, mc.WangLandau(**FEW), "ln_evidence", -math.log(101) - 1, -math.log(101) + 1),
        (mc.models.CoinFlips(n=20), mc.WangLandau(**FEW), "span of ln_density", 10, 14),
    ],
)
def test_a_stopped_run_shows_a_rough_estimate(model, method, name, low, high, tmp_path):
    settings = {"seed": 1, "output": tmp_path / "run.h5", "time_limit": 1e-9, "progress": False}
    shown = []
    while not (result := mc.run(model, method, steps=1e4, **settings)).summary()["steps"]:
        shown.append((mc.load(settings["output"]).summary()["rough"], str(result)))
    rough, text = shown[-1]
    assert low < rough[name] < high
    assert "(rough: from learning, with no error)" in text
    assert "rough" not in str(result)


def peak(xs):
    return -50 * (xs[:, 0] - 1) ** 2


@pytest.mark.parametrize(
    "method", [mc.ReplicaExchange(), mc.SimulatedTempering(learning_steps=2e5)]
)
def test_a_ladder_has_a_rough_evidence_once_it_is_annealed(method, tmp_path):
    model = mc.models.Posterior(peak, prior="uniform(-10, 10)", dimension=1, batch=True)
    settings = {"seed": 1, "output": tmp_path / "run.h5", "time_limit": 1e-9, "progress": False}
    names = set()
    while "ln_evidence" not in names:
        result = mc.run(model, method, steps=1e3, **settings)
        names |= set(result.summary()["rough"])
    assert any(name.startswith("ln_z at T = ") for name in names)
    truth = math.log(math.sqrt(0.02 * math.pi) / 20)
    assert result.summary()["rough"]["ln_evidence"] == pytest.approx(truth, abs=1)
    assert "(rough: " in str(mc.load(settings["output"]))
