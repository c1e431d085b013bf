"""When a checkpoint is worth its cost, which is taken to be that of the last. All is in seconds."""

from typing import Final

_LEAST_COST: Final = 0.0002
_LEAST_PATIENCE: Final = 0.02


class Pace:
    def __init__(self) -> None:
        self._cost = _LEAST_COST
        self._unsaved = self._since_attempt = self._last_entry = self._total = 0.0

    def patience(self, *, is_needed: bool) -> float:
        """How long one may take now, or 0. It `is_needed` where runs are likely to come back to."""
        if is_needed and self._since_attempt > self._cost:
            return max(2 * self._unsaved, _LEAST_PATIENCE)
        # A long run would only drop those that are closer together.
        is_far = self._since_attempt > max(20 * self._cost, self._total / 10)
        if is_far or self._last_entry > 4 * self._cost:
            return max(self._unsaved / 2, _LEAST_PATIENCE)
        return 0

    @property
    def has_unsaved_work(self) -> bool:
        return self._unsaved > self._cost

    def ran(self, seconds: float) -> None:
        self._unsaved += seconds
        self._since_attempt += seconds
        self._last_entry = seconds
        self._total += seconds

    def attempted(self, seconds: float) -> None:
        self._cost = max(seconds, _LEAST_COST)
        self._since_attempt = self._last_entry = 0

    def restored(self) -> None:
        self.saved()
        self._total = 0

    def saved(self) -> None:
        self._unsaved = self._since_attempt = self._last_entry = 0
