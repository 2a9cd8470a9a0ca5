import pytest

from mcmcpar.core.errors import InputError
from mcmcpar.storage.lock import claimed


def test_one_run_at_a_time_holds_a_file(tmp_path):
    with claimed(tmp_path / "run.h5"):
        with (
            pytest.raises(InputError, match="another run is writing"),
            claimed(tmp_path / "run.h5"),
        ):
            pass
        assert (tmp_path / "run.h5.lock").exists()
    assert list(tmp_path.iterdir()) == []


def test_a_lock_that_a_killed_run_left_is_taken_over(tmp_path):
    (tmp_path / "run.h5.lock").touch()
    with claimed(tmp_path / "run.h5"):
        pass
    assert list(tmp_path.iterdir()) == []


def test_a_missing_folder_is_found_before_any_work(tmp_path):
    with pytest.raises(InputError, match="cannot write"), claimed(tmp_path / "none" / "run.h5"):
        pass


def test_the_half_written_file_of_a_killed_run_is_removed(tmp_path):
    (tmp_path / "run.h5.partial").touch()
    with claimed(tmp_path / "run.h5"):
        assert not (tmp_path / "run.h5.partial").exists()
