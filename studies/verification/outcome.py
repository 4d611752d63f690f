"""One result beside its target."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Outcome:
    quantity: str
    target: float | str  # a word, such as "singular", must be met exactly
    result: float | str
    tolerance: float = 0.0  # in per cent
    unit: str = ""
    reference: float | None = None  # what the error is a share of, where the target is zero

    @property
    def error(self) -> float | None:
        """In per cent."""
        if isinstance(self.target, str) or isinstance(self.result, str):
            return None
        return float(100 * (self.result - self.target) / (self.reference or self.target))

    @property
    def passed(self) -> bool:
        error = self.error
        return self.result == self.target if error is None else abs(error) <= self.tolerance

    def summary(self) -> dict[str, Any]:
        return {
            "quantity": self.quantity,
            "target": self.target,
            "result": self.result,
            "unit": self.unit,
            "error_percent": self.error,
            "tolerance_percent": None if self.error is None else self.tolerance,
            "passed": self.passed,
        }
