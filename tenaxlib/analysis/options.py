"""What is asked of a table of depths: by design, fit, idf, report and grid alike."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tenaxlib import _checks as check

MOST_REPLICATES = 100_000  # more would exhaust the memory, and move no interval


@dataclass(frozen=True)
class DepthOptions:
    periods: list[float]
    durations: list[str] = field(default_factory=list)
    conventions: dict[str, Any] = field(default_factory=dict)  # for `ordinary_events`
    choices: dict[str, Any] = field(default_factory=dict)  # for the model's `fit`
    shifts: pd.DataFrame | None = None  # the future climate, with a row for each member
    replicates: int = 1000
    level: float = 0.9
    seed: int = 0
    expanded: bool | None = None
    sliding: bool = False
    paper: bool = False

    def __post_init__(self) -> None:
        # A wrong option is refused even where it would have no effect.
        check.require_few("return periods", len(self.periods))
        check.whole("replicates", self.replicates, least=0, most=MOST_REPLICATES)
        check.probability("level", self.level)
        check.generator(self.seed)
