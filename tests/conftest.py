import os
from functools import partial
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from second_look import call_with_second_look

for library in "OPENBLAS", "OMP", "MKL":
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # before `-m` selects by the marks
def pytest_collection_modifyitems(items):
    """A slow test has the mark of its folder. All others are unit tests, for `make quick`."""
    for item in items:
        folder = item.path.relative_to(Path(__file__).parent).parts[0]
        if folder in ("statistical", "system"):
            item.add_marker(folder)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    item.runtest = partial(call_with_second_look, item.runtest)
    return (yield)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["MCMCPAR_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def shared_tmp_path(tmp_path):
    """That of rank 0, for under MPI each rank has its own."""
    from mcmcpar.parallel.channel import Channel  # only after the threads of BLAS are set

    channel = Channel.open()
    yield channel.broadcast(tmp_path)
    channel.close()
