"""When a checkpoint is worth its cost, which is taken to be that of the last. All is in seconds."""

from typing import Final

_LEAST_COST: Final = 0.0002
_LEAST_PATIENCE: Final = 0.02


class Pace:
    def __init__(self) -> None:
        self._cost = _LEAST_COST
        self._unsaved = self._since_attempt = self._last_entry = 0.0

    def patience(self, *, is_needed: bool) -> float:
        """How long one may take now, or 0. It `is_needed` where runs are likely to come back to."""
        if is_needed and self._since_attempt > self._cost:
            return max(2 * self._unsaved, _LEAST_PATIENCE)
        if self._since_attempt > 20 * self._cost or self._last_entry > 4 * self._cost:
            return max(self._unsaved / 2, _LEAST_PATIENCE)
        return 0

    @property
    def has_unsaved_work(self) -> bool:
        return self._unsaved > self._cost

    def ran(self, seconds: float) -> None:
        self._unsaved += seconds
        self._since_attempt += seconds
        self._last_entry = seconds

    def attempted(self, seconds: float) -> None:
        self._cost = max(seconds, _LEAST_COST)
        self._since_attempt = self._last_entry = 0

    def saved(self) -> None:
        """The present state is that of a checkpoint."""
        self._unsaved = self._since_attempt = self._last_entry = 0
