"""Result files: what is refused, and what is never run."""

import resource

import h5py
import pytest
from launching import METHODS, digest, finish, mcmcpar, python, write_job

import mcmcpar as mc
from mcmcpar.cli import main


def run(job, *arguments):
    return main(["run", str(job), "-o", str(job.with_suffix(".h5")), *arguments])


def truncate(path):
    path.write_bytes(path.read_bytes()[:-2000])


def make_newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99


def make_foreign(path):
    with h5py.File(path, "w") as file:
        file["precious"] = [1, 2, 3]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("spoil", "arguments", "words"),
    [
        (None, ["--set", "model.n=7"], "another job: model.n is 6 there, and 7 here"),
        (None, ["--set", "seed=2"], "another job: seed"),
        (None, ["--set", "method.walkers=3"], "method.walkers is not set there"),
        (truncate, [], "truncated or damaged"),
        (make_newer, [], "has format 99"),
        (make_foreign, [], "not a result of mcmcpar"),
        (lambda path: path.write_text("notes"), [], "not a result of mcmcpar"),
    ],
)
def test_other_files_are_refused_and_left_alone(method, spoil, arguments, words, tmp_path, capsys):
    job, output = (
        write_job(tmp_path, method, 'name = "coin-flips"\nn = 6', 1e4),
        tmp_path / "job.h5",
    )
    assert run(job) == 0
    if spoil:
        spoil(output)
    before = output.read_bytes()
    assert run(job, *arguments) == 2
    message = capsys.readouterr().err
    assert words in message
    assert "job.h5" in message
    assert output.read_bytes() == before
    assert run(job, "--overwrite", *arguments) == 0


MODEL = """
import pathlib
import numpy as np
pathlib.Path(__file__).with_suffix(".ran").touch()
data = np.loadtxt(pathlib.Path(__file__).with_name("data.txt"))
settings = {"width": 1.0}

def log_density(x):
    return -np.sum((x[0] - data) ** 2) / settings["width"]
"""


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("model.py", "** 2", "** 4"), ("data.txt", "2", "3"), ("model.py", "1.0", "2.0")],
)
def test_changed_code_or_data_is_refused(file, old, new, tmp_path, capsys):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "data.txt").write_text("1\n2\n")
    job = write_job(tmp_path, "metropolis", 'name = "model.py:log_density"\ndimension = 1', 1e3)
    assert run(job, "--set", "method.learning_steps=1e3") == 0
    assert run(job, "--set", "method.learning_steps=1e3", "--set", "stop.steps=2e3") == 0

    (tmp_path / "model.ran").unlink()
    assert main(["show", str(tmp_path / "job.h5")]) == 0
    assert not (tmp_path / "model.ran").exists(), "loading ran the user's code"

    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    assert run(job, "--set", "method.learning_steps=1e3", "--set", "stop.steps=3e3") == 2
    assert "code or data have changed" in capsys.readouterr().err


def test_a_checkpoint_that_was_compressed_continues(tmp_path):
    job = write_job(tmp_path, steps=1e6)
    assert run(job) == 0
    with h5py.File(tmp_path / "job.h5", "r+") as file:
        file["walkers"].create_dataset("states", data=file.pop("walkers/states")[()], compression=1)
    assert run(job, "--set", "stop.steps=2e6") == 0
    continued = digest(tmp_path / "job.h5")
    assert run(job, "--set", "stop.steps=2e6", "--overwrite") == 0
    assert digest(tmp_path / "job.h5") == continued


def test_missing_samples_are_named(tmp_path):
    arguments = mc.models.GaussianMixture(means=[[0]]), mc.Metropolis(learning_steps=1e3)
    keys = {
        "steps": 1e12,
        "output": tmp_path / "run.h5",
        "seed": 1,
        "progress": False,
        "time_limit": 0.2,
    }
    while not mc.run(*arguments, **keys).summary()["steps"]:
        pass
    assert len(mc.load(tmp_path / "run.h5").samples()) > 0
    (tmp_path / "run.h5.samples").unlink()
    with pytest.raises(mc.InputError, match=r"run\.h5\.samples is missing"):
        mc.run(*arguments, **keys)


def test_a_run_finishes_under_a_limit_that_keeps_its_samples_out_of_the_file(tmp_path):
    mixture, output = 'name = "gaussian-mixture"\nmeans = [[0]]', tmp_path / "job.h5"
    job = write_job(tmp_path, "metropolis", mixture, 2e5, top="[samples]\nevery = 10")
    assert run(job) == 0
    expected, limit = digest(output), output.stat().st_size - 20_000
    done = mcmcpar(
        *("run", job, "-o", output, "--overwrite"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert done.returncode == 0, done.stderr
    assert f"The samples stay in {output}.samples" in done.stderr
    assert mc.load(output).summary()["samples_file"] == f"{output}.samples"
    assert digest(output) == expected

    assert run(job) == 0
    assert sorted(tmp_path.iterdir()) == [output, job]
    assert "samples_file" not in mc.load(output).summary()
    assert digest(output) == expected


@pytest.mark.parametrize("fault", ["damage", "a failed read"])
def test_a_process_that_keeps_the_error_of_a_file_exits_cleanly(fault, tmp_path):
    assert run(write_job(tmp_path, steps=1e4)) == 0
    if fault == "damage":
        truncate(tmp_path / "job.h5")
    script = f"""if True:
        import ctypes, io, mcmcpar as mc, mcmcpar.storage.file
        class Failing(io.FileIO):
            def readinto(self, buffer):
                if len(buffer) > 8 and {fault != "damage"}:
                    raise PermissionError(13, "Permission denied")
                return super().readinto(buffer)
        mcmcpar.storage.file.open = lambda name, *_, **__: Failing(name)
        try:
            mc.load("job.h5")
        except mc.InputError as error:
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(error))  # as a notebook may keep it
            print(error)
    """
    done = finish(python("-c", script), cwd=tmp_path)
    assert done.returncode == 0
    assert ("damaged" if fault == "damage" else "permission denied") in done.stdout
