"""The benchmarks use the package's internals, and are run too seldom to notice when those move."""

import json
import shutil

import pytest
from exact import ROOT
from launching import finish, python

BENCHMARKS = ROOT / "benchmarks"


def test_every_script_can_be_imported():
    names = ", ".join(path.stem for path in BENCHMARKS.glob("*.py"))
    done = finish(python("-c", f"import {names}"), cwd=BENCHMARKS, timeout=120)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_every_validation_case_has_its_rows():
    done = finish(python(BENCHMARKS / "validate.py", "--list"))
    stored = json.loads((BENCHMARKS / "results" / "validation.json").read_text())
    assert done.stdout.split() == list(stored), done.stderr


@pytest.fixture
def copy(tmp_path):
    """The scripts write beside themselves."""
    for name in "timing.py", "traffic.py":
        shutil.copy(BENCHMARKS / name, tmp_path)
    (tmp_path / "out").mkdir()
    return tmp_path


def test_traffic_is_counted_for_each_kind_of_command(copy):
    done = finish(python(copy / "traffic.py", "count", ranks=2))
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["stretch"]["rank0"][1] == 2  # the command, and the agreement that all is well
    assert found["stretch"]["rank0"][0] < 2000 < found["learning"]["rank0"][0]
    assert found["walkers"]["rank0"][0] > 16 * 4 * 32**2


def test_by_rungs_a_workers_data_and_traffic_fall_with_the_ranks():
    def launched(ranks, task):
        done = finish(python(BENCHMARKS / "windows_by_rungs.py", task, 128, "rungs", ranks=ranks))
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    few, many = launched(2, "sizes"), launched(8, "sizes")
    assert many["held, MB"] < 0.3 * few["held, MB"]
    assert many["round of 2 cycles, MB"] < 0.6 * few["round of 2 cycles, MB"]
    assert launched(2, "seconds")["received_megabytes"] > 0.1
