"""Each file in `inputs` formats to its namesake in `snapshots`. UPDATE_SNAPSHOTS=1 writes those."""

import os
from pathlib import Path

import pytest

from tests.formatting.check import formatted

HERE = Path(__file__).parent


@pytest.mark.parametrize("name", sorted(path.name for path in (HERE / "inputs").iterdir()))
def test_snapshot(name):
    source, snapshot = HERE / "inputs" / name, HERE / "snapshots" / name
    result = formatted(source.read_text("utf-8"), source.suffix, line_width=80)
    if os.environ.get("UPDATE_SNAPSHOTS"):
        snapshot.write_text(result, "utf-8")
    assert result == snapshot.read_text("utf-8")
