"""What became of each shape that was tried, and which to try next."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from limbwright.core.arrays import Vector
from limbwright.results.model.checks import STRESS_CHECKS, worst_first
from limbwright.results.result import RunResult

_AIM = 0.9  # of the governing check's limit
_LEAST_STEP, _MOST_SHARE = 0.04, 0.97  # of the body's volume
_LEAST_ADDED = 0.18  # of what need not be kept; with less, members are too thin to join up
_MORE_IF_NONE_PASSED = 4


@dataclass(frozen=True)
class Attempt:
    """`aim` and `share` are of the body's first volume: what was asked for, and what came out."""

    aim: float
    verdict: str  # or "error", if the shape could not be made or solved
    note: str = ""  # the governing check, or the error
    share: float | None = None
    margin: float | None = None  # of the governing check
    usage: dict[str, float] = field(default_factory=dict)  # by case: of the checks on the body
    lacking: list[str] = field(default_factory=list)  # the checks that have no data
    is_sound: bool = False  # every check that has data passed
    hot_spots: list[Vector] = field(default_factory=list)  # where it did not
    file: str = ""

    @classmethod
    def of(cls, result: RunResult, body: str, aim: float, share: float, file: str) -> "Attempt":
        usage: dict[str, float] = {}
        lacking, spots, is_sound = [], [], result.verdict != "fail"
        for check in worst_first(result.checks):
            if check.passed is None and check.value is None:
                lacking.append(check.name)
                continue
            is_sound &= bool(check.passed)
            if check.case and check.margin is not None and check.body in (None, body):
                used = 1 / max(1 + check.margin, 1e-3)
                usage[check.case] = max(usage.get(check.case, 0.0), used)
            if not check.passed and check.body == body and check.kind in STRESS_CHECKS:
                case = result.cases[check.case or ""]
                fatigue = case.bodies[body].fatigue if check.kind == "fatigue" else None
                spot = fatigue or (case.review and case.review.governing.get(body))
                spots += [spot.at] if spot else []
        worst = result.governing
        note, margin = (worst.name, worst.margin) if worst else ("", None)
        margin = margin if margin is not None and margin < 1e12 else None
        return cls(aim, result.verdict, note, share, margin, usage, lacking, is_sound, spots, file)

    @property
    def most_used(self) -> float:
        return max(self.usage.values(), default=0.0)

    def is_as_good_as(self, start: "Attempt") -> bool:
        """It passes; or it lacks only the data that the study lacked before."""
        return self.verdict == "pass" or (self.is_sound and set(self.lacking) <= set(start.lacking))


def next_aim(
    start: Attempt, tried: Sequence[Attempt], kept: float, asked: float | None, most_tries: int
) -> float | None:
    """The share of the body to keep, or None if the search is over. `kept` always stays."""
    least = kept + _LEAST_ADDED * (1 - kept)
    good = [each for each in tried if each.is_as_good_as(start)]
    if good and (asked or len(tried) >= most_tries):
        return None
    if len(tried) >= most_tries + _MORE_IF_NONE_PASSED:
        return None
    if not tried:
        first = max(asked or kept + (1 - kept) * min(0.3 + 0.5 * start.most_used, 0.8), least)
        return first if least < _MOST_SHARE else None
    best = min(good, key=lambda each: each.aim, default=None)
    ceiling = best.aim if best else 1.0
    floor = max((each.aim for each in tried if each not in good and each.aim < ceiling), default=0)
    last = tried[-1]
    if last in good:
        aim = max(
            last.aim * max(0.6, (last.most_used / _AIM) ** 0.6), (floor + ceiling) / 2 * bool(floor)
        )
    else:  # give material back
        aim = last.aim * max(1.08, (last.most_used / _AIM) ** 0.5)
        aim = min(aim, (floor + ceiling) / 2)
    aim = max(aim, least)
    return aim if aim < min(ceiling - _LEAST_STEP * bool(best), _MOST_SHARE) else None
