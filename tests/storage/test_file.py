import errno

import h5py
import numpy as np
import pytest

from mcmcpar.core.errors import Error, InputError
from mcmcpar.storage.file import get_tree, put_tree, reading, replacing, writing


def test_a_tree_comes_back_whole(tmp_path):
    tree = {
        "count": 3,
        "name": "Å",
        "inner": {"yes": True, "names": np.array(["a", "bc"]), "large": np.arange(5000.0)},
    }
    with writing(tmp_path / "run.h5") as file:
        put_tree(file.create_group("tree"), tree)
    with reading(tmp_path / "run.h5") as file:
        np.testing.assert_equal(get_tree(file["tree"]), tree)
        assert file["tree/inner/large"].fletcher32


@pytest.mark.parametrize(("name", "words"), [("none", "does not exist"), (".", "is not a file")])
def test_what_is_no_file_is_named(name, words, tmp_path):
    with pytest.raises(InputError, match=words), reading(tmp_path / name):
        pass


def test_a_missing_group_counts_as_damage(tmp_path):
    with writing(tmp_path / "run.h5"):
        pass
    with pytest.raises(InputError, match="damaged"), reading(tmp_path / "run.h5") as file:
        file["record"]


def test_a_dataset_that_cannot_be_opened_counts_as_damage(tmp_path):
    with writing(tmp_path / "run.h5") as file:
        file["lost"] = h5py.SoftLink("/nowhere")
    with pytest.raises(InputError, match="damaged"), reading(tmp_path / "run.h5") as file:
        get_tree(file)


def test_a_file_is_replaced_only_by_a_whole_one(tmp_path):
    path = tmp_path / "run.h5"
    path.write_text("old")
    with pytest.raises(Error, match="last checkpoint is whole"), replacing(path) as partial:
        partial.write_text("ha")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
    with replacing(path) as partial:
        partial.write_text("new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["new"]
