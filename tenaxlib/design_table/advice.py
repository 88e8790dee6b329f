"""What the user of a design should act on."""

import numpy as np
import pandas as pd

from tenaxlib._checks import Flags
from tenaxlib._text import counted, spell_minutes
from tenaxlib.errors import (
    DataWarning,
    ExtrapolationWarning,
    FitError,
    FitWarning,
    IntervalWarning,
    ShortRecordWarning,
    warn,
)

MOST_BENT = 0.03
_WIDEST_REACH = 2.5  # of an interval's upper end over its depth


def judge_failures(solved: Flags) -> None:
    """`solved` is about the record's own fit, and then each replicate's."""
    if not solved[0] or solved.mean() < 0.5:
        raise FitError(
            "The fit did not converge: the events do not pin its parameters down. Check the rain "
            "and the temperature, or add neighbouring gauges."
        )
    if solved.mean() < 0.98:
        warn(
            IntervalWarning,
            f"{np.sum(~solved)} of {len(solved) - 1} replicates failed and are left out, so the "
            "intervals may be too narrow. Add neighbouring gauges.",
        )


def warn_of_skipped(skipped: dict[str, str]) -> None:
    for station, reason in skipped.items():
        warn(DataWarning, f"Skipped {station}: {reason}", [station])


def warn_of_region(stations: pd.DataFrame, warming: bool) -> None:
    """`stations` are those that share one curve."""
    if len(stations) == 1:
        warn(
            ShortRecordWarning,
            f"For {stations.index[0]}: The table rests on one record of "
            f"{counted(stations['years'].iloc[0], 'valid year')}. Add neighbouring gauges, with "
            "or without temperature, for firmer rare depths.",
            stations.index,
        )
    strangers = stations[~stations["belongs"]]
    if len(strangers) == len(stations) == 2:
        warn(
            FitWarning,
            f"{' and '.join(stations.index)} do not belong together: their rare storms grow at "
            "different rates. Check both records, and design each with other neighbours.",
        )
    elif len(strangers):
        # One stranger pulls the mean of the rest towards itself, so others may only seem odd.
        worst = strangers["z"].abs().idxmax()
        steeper = strangers["z"][worst] > 0
        warn(
            FitWarning,
            f"{worst} does not belong with the others: its rare storms grow "
            f"{'faster' if steeper else 'more slowly'} than theirs, so the shared curve may put "
            f"its depths too {'low' if steeper else 'high'}. Check its record, or run it apart.",
            [worst],
        )
    _warn_of_temperature(stations, warming)


def warn_of_depths(stations: pd.DataFrame, table: pd.DataFrame) -> None:
    if stations["bent"].max() > MOST_BENT:
        warn(
            FitWarning,
            f"The durations at {stations['bent'].idxmax()} contradict each other, and its depths "
            f"were moved by up to {100 * stations['bent'].max():.0f} % to make them consistent. "
            "Its rare depths are doubtful: add neighbouring gauges.",
            [stations["bent"].idxmax()],
        )
    # A short record may not rule out a tail so heavy that no real rain has it.
    for station, rows in table.groupby("station", sort=False):
        today = rows["upper"] / rows["depth"]
        reach = np.fmax(today, rows["recommended_upper"] / rows["recommended"])
        if reach.max() > _WIDEST_REACH:
            worst = rows.loc[reach.idxmax()]
            warn(
                IntervalWarning,
                f"For {station}: The interval reaches {reach.max():.1f} times the "
                f"{worst['period']:g}-year depth in {spell_minutes(worst['minutes'])}. The records "
                "cannot bound so rare a depth, so do not design for the upper end. Add "
                "neighbouring gauges.",
                [station],
            )


def _warn_of_temperature(stations: pd.DataFrame, warming: bool) -> None:
    years = stations["years"][stations["has_temperature"]].sum()
    if not years:
        warn(
            ExtrapolationWarning,
            "No gauge has a temperature, so the rare depths may lie near the upper end of their "
            "intervals. Add temperatures for twenty years or more, at one gauge or over several.",
        )
    elif years < 10 and not stations["has_temperature"].all():
        projected = " The factor for warming rests on them alone." if warming else ""
        warn(
            ShortRecordWarning,
            f"Only {years} years have a temperature, which is too few to shape the rare depths."
            f"{projected} Add temperatures at more of the gauges.",
        )
