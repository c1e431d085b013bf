import os
import time

from hypothesis import HealthCheck, settings

import exprlang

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

# The first parse raises the recursion limit, which Hypothesis would warn of if it saw it happen.
exprlang.parse("")
