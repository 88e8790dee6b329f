"""One row of the ledger: a paper's number, ours, and an outcome that follows from fixed rules."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

Outcome = Literal[
    "reproduced",
    "rounding",
    "small",
    "large",
    "holds elsewhere",
    "fails elsewhere",
    "inconclusive",
    "unchecked",
]

LARGE = 0.1  # a gap of more than this share of the paper's value is a large difference
_EPSILON = 1e-12


@dataclass(frozen=True)
class Claim:
    """A number that a paper prints, beside the one that this book computes from `data`.

    A claim that is a yes or a no has booleans for values, and a count has an integer and no unit.
    One that cannot be checked has no `ours` and no `data`.

    `elsewhere` marks a replication: a statement tried on other records than the paper's.
    `control_passes` says that a rival, such as a forecast of no change, passes the same test.
    `noise` is the gap that the paper's random draws, its rounding twice, or our digitising can
    explain; the note must state it. Claims of one figure that differ in `case`, such as "at 10
    years", get separate verdicts. Large differences with one `topic` are shown together.
    """

    where: str
    what: str
    paper: float | bool
    ours: float | bool | None = None
    data: str = ""
    unit: str = ""
    note: str = ""
    _: KW_ONLY
    elsewhere: bool = False
    control_passes: bool = False
    noise: float = 0.0
    case: str = ""
    topic: str = ""

    def __post_init__(self) -> None:
        if (self.ours is None) == bool(self.data):
            raise ValueError(f"{self.what}: give our value and its data, or neither.")
        if self.elsewhere and not isinstance(self.paper, bool):
            raise ValueError(f"{self.what}: other records can test a yes or a no, not a number.")

    @property
    def decimals(self) -> int:
        """The decimals to which the paper's number is read: 20 mm as 20.0, and 10 % as 10."""
        printed = len(np.format_float_positional(float(self.paper)).partition(".")[2])
        if self.unit == "mm":  # the TENAX paper prints depths to 0.1 mm, but drops a final zero
            return max(printed, 1)
        return printed

    @property
    def last_digit(self) -> float:
        """One unit of the paper's last digit. It is zero for a count, and for a yes or a no."""
        if isinstance(self.paper, int) and not self.unit:
            return 0.0
        return 10.0**-self.decimals

    @property
    def tolerance(self) -> float:
        """The largest gap, in `unit`, that still counts as agreement."""
        return self.last_digit / 2

    @property
    def gap(self) -> float:
        """The distance from the paper's value to ours, in `unit`."""
        if self.ours is None:
            return np.nan
        return abs(float(self.ours) - float(self.paper))

    @property
    def outcome(self) -> Outcome:
        if self.ours is None:
            return "unchecked"
        agrees = self.gap <= self.tolerance + _EPSILON
        if agrees and self.control_passes:
            return "inconclusive"
        if self.elsewhere:
            return "holds elsewhere" if agrees else "fails elsewhere"
        if agrees:
            return "reproduced"
        # Written with "not", so that a gap of NaN is large. So is a no for a yes.
        if not self.gap <= LARGE * abs(self.paper) + _EPSILON:
            return "large"
        if self.gap <= self.last_digit + self.noise + _EPSILON:
            return "rounding"
        return "small"


def replication(where: str, what: str, holds: object, data: str, note: str) -> Claim:
    """A statement of a paper, tried on other records than its own."""
    return Claim(where, what, True, bool(holds), data, note=note, elsewhere=True)
