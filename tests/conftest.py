import pytest
from hypothesis import HealthCheck, settings
from support import init_norway

from modis.examples.generator import generate, write_project

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def project(tmp_path):
    """A small generated project that has not been run."""
    return write_project(tmp_path / "project", generate(seed=1, sectors=6))


@pytest.fixture(scope="session")
def norway(tmp_path_factory):
    """Norway 2019 as `modis init` leaves it. Tests must not change it."""
    return init_norway(tmp_path_factory.mktemp("norway") / "2019", 2019)
