import os

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["MCMCPAR_CACHE"] = str(tmp_path_factory.mktemp("cache"))
