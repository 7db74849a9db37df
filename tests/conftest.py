import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def instances():
    folder = os.environ.get("FASTPLAN_INSTANCES")
    if not folder:
        pytest.skip("FASTPLAN_INSTANCES is not set")
    return Path(folder)
