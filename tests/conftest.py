import os
import time

import pytest
from hypothesis import HealthCheck, settings

import exprlang
from exprls.settings.tools.search import TOOLS

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# The conformance cases were recorded in this zone.
os.environ["TZ"] = "UTC"
time.tzset()
os.environ.pop("FORCE_COLOR", None)

# The first parse raises the recursion limit, which Hypothesis would warn of if it saw it happen.
exprlang.parse("")


@pytest.fixture(scope="session", autouse=True)
def no_settings_from_above(tmp_path_factory):
    """The search for settings would go on into the machine's own folders."""
    for name in ("exprls.toml", *TOOLS):
        (tmp_path_factory.getbasetemp() / name).touch()
