import csv
import json

import pytest
from stored import FIXTURES

import mcmcpar as mc
from mcmcpar.cli import main

DONE, COMBINED = (str(FIXTURES / f"format-1-{name}.h5") for name in ("done", "combined"))


def exported(capsys, *arguments):
    assert main(["export", *arguments]) == 0
    return list(csv.DictReader(capsys.readouterr().out.splitlines()))


@pytest.mark.parametrize("file", [DONE, COMBINED])
def test_a_table_is_exported_at_the_given_temperatures(file, capsys):
    rows = exported(capsys, file, "thermo", "--temperatures", "2, 3d0")
    assert [float(row["temperature"]) for row in rows] == [2, 3]
    assert [float(row["energy"]) for row in rows] == pytest.approx([-28.09, -16.27], abs=0.1)


@pytest.mark.parametrize("file", [DONE, COMBINED])
def test_the_status_is_one_line(file, capsys):
    assert main(["show", "--status", file]) == 0
    (line,) = capsys.readouterr().out.splitlines()
    assert line.startswith("done")


@pytest.mark.parametrize("given", ["0", "2,-1", "warm", "2,,3"])
def test_other_temperatures_are_refused(given, capsys):
    assert main(["export", DONE, "thermo", "--temperatures", given]) == 2
    assert f"numbers above 0, as 1.5,2 (got {given!r})" in capsys.readouterr().err


def test_each_item_of_a_state_gets_a_column(capsys):
    (row,) = exported(capsys, DONE, "lowest")
    statistic, *spins = map(float, row.values())
    assert (statistic, len(spins), len(set(spins))) == (-32, 16, 1)


def test_an_empty_table_of_samples_is_explained(capsys):
    assert main(["export", str(FIXTURES / "format-1-pairs.h5"), "samples"]) == 0
    assert "The run kept no samples" in capsys.readouterr().err


def test_a_runs_warnings_follow_its_table(tmp_path, capsys):
    output, method = str(tmp_path / "run.h5"), mc.Metropolis(temperatures=[1], walkers=2)
    mc.run(mc.models.CoinFlips(n=4), method, steps=1, seed=1, output=output, progress=False)
    assert main(["export", output, "density"]) == 0
    assert "Warning: The errors come from only 2 independent blocks" in capsys.readouterr().err


def test_show_gives_text_or_json(capsys):
    assert main(["show", DONE, "--json"]) == 0
    verdict = json.loads(capsys.readouterr().out)["verdict"]
    assert main(["show", DONE]) == 0
    assert capsys.readouterr().out.endswith(f"Verdict: {verdict}\n")
