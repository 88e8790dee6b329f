"""Say so when no dry gap comes to end the storms, and find a wet threshold that ends them."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tenaxlib._checks import Floats, Ints
from tenaxlib.errors import DrizzleWarning, warn

if TYPE_CHECKING:
    from tenaxlib.events.sample import Events
    from tenaxlib.events.storms import StormRules

_LONGEST_STORMS = 12 * 86400  # on average; real gauges give two to four days


def question_drizzle(rules: "StormRules", time: Ints, depth: Floats, events: "Events") -> None:
    """Climate models drizzle so often that no dry gap may ever come."""

    def mean_length(wet_threshold: float) -> float:
        storms, _ = replace(rules, wet_threshold=wet_threshold).storms(time, depth)
        return float(np.mean(storms.end - storms.start)) if len(storms.sizes) else 0.0

    if events.n * _LONGEST_STORMS > 366 * 86400:  # so many storms cannot be that long
        return
    if (length := mean_length(rules.wet_threshold)) > _LONGEST_STORMS:
        trials = [each for each in (0.2, 0.5, 1, 2, 5) if each > rules.wet_threshold]
        better = next((each for each in trials if mean_length(each) < _LONGEST_STORMS / 3), None)
        remedy = f"Set wet_threshold={better} (--wet-threshold {better}), or s" if better else "S"
        warn(
            DrizzleWarning,
            f"Light rain joins the storms: they last {length / 86400:.0f} days on average, so "
            f"there are too few events. {remedy}horten dry_gap.",
        )
