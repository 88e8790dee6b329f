"""Bring rain with several steps, odd stamps or no dry rows to one regular step."""

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, caution
from tenaxlib.errors.checks import Flags, Floats, Ints
from tenaxlib.errors.text import counted, option, spell
from tenaxlib.io.options import Options, require_rows
from tenaxlib.record.quality import HOUR, runs
from tenaxlib.record.stamps import RUN, commonest_spacing, epoch_seconds, from_epoch_seconds

# The steps that loggers use, in seconds.
_STEPS = np.array([1, 2, 3, 5, 6, 10, 15, 20, 30, 60, 120, 180, 360, 720, 1440]) * 60


def stretches(series: pd.Series, stamp: str, wanted: int | None) -> list[tuple[int, pd.Series]]:
    """Cut a series where its step changes, and give each stretch with its step in seconds.

    Only a run of equal spacings counts as a step: a lone longer one is a gap. Empty rows are
    passed over, since hourly values are often padded to ten minutes with them.
    """
    present = np.flatnonzero(series.notna().to_numpy())
    gaps = np.diff(epoch_seconds(series.index)[present])
    starts = np.flatnonzero(np.diff(gaps, prepend=-1))
    ends = np.append(starts[1:], len(gaps))
    long = ends - starts >= RUN
    starts, ends = starts[long], ends[long]
    if not len(starts):
        step = commonest_spacing(series.index) if len(series) > 1 else wanted or 1
        return [(wanted if wanted and step % wanted == 0 else step, series)]
    steps = gaps[starts]
    wet = np.concatenate([[0], np.cumsum(series.to_numpy()[present] > 0)])
    telling = (steps == steps.min()) | (wet[ends] > wet[starts + 1])  # zeros fit any step
    starts, ends, steps = starts[telling], ends[telling], steps[telling]
    finest = int(steps.min())
    coarse = steps > finest
    if coarse.any() and wanted not in steps and _are_gaps(steps, (ends - starts) * steps):
        first, last = series.index[present[[starts[coarse][0], ends[coarse][-1]]]]
        caution(
            f"At times from {first} to {last} the rain comes only every {spell(steps.max())}, so "
            f"the rest is missing. If those are totals, {option('step', spell(finest))} drops them."
        )
        time = epoch_seconds(series.index)
        every = np.union1d(time, np.arange(time[present[0]], time[-1], finest))
        return [(finest, series.reindex(from_epoch_seconds(every, series.index)))]
    changes = np.flatnonzero(np.diff(steps))
    # Rows between two runs go with the shorter step, so that no sum is taken for complete.
    edges = np.where(steps[changes] < steps[changes + 1], starts[changes + 1], ends[changes])
    cuts = [0, *(present[edges] + (stamp == "end")), len(series)]
    lengths = steps[np.append(0, changes + 1)].tolist()
    return [(n, series.iloc[a:b]) for n, a, b in zip(lengths, cuts, cuts[1:], strict=False)]


def _are_gaps(steps: Ints, lengths: Ints) -> bool:
    """Whether the longer spacings are those of a transmitter that loses rows for a while."""
    finest = steps.min()
    is_brief = lengths[steps > finest].sum() < lengths.sum() / 10
    recovers = steps[0] == steps[-1] == finest
    return bool(is_brief and recovers and np.isin(steps / finest, (1, 2, 3)).all())


def without_padding(series: pd.Series, step: int) -> pd.Series:
    """Leave out the empty rows that lie between a stretch's steps."""
    time = epoch_seconds(series.index)
    empty = series.isna().to_numpy()
    padding = empty & ((time - time[empty.argmin()]) % step != 0)
    if not padding.any():
        return series
    caution(f"Left out: {counted(padding.sum(), 'empty row')} between values {spell(step)} apart.")
    return series[~padding]


def summed(series: pd.Series, step: int, longer: int, origin: int) -> pd.Series:
    """Sum end-stamped depths to a longer step. A sum that lacks a part is missing."""
    time = epoch_seconds(series.index)
    if longer % step:
        finding = f"Rain in steps of {spell(step)} does not add up to steps of {spell(longer)}."
        raise InputError(f"{finding} Give a multiple as {option('step')}.")
    late = lateness(time - origin, step)
    if late.any():
        caution(f"Stamps up to {np.abs(late).max()} s off the steps were moved before summing.")
    groups = series.groupby(_step_ends(time - late, longer, origin))
    sums = groups.sum(min_count=longer // step).round(8)
    finding = f"Rain steps of {spell(step)} were summed to {len(sums)} of {spell(longer)}"
    caution(f"{finding}; {sums.isna().sum()} of these are incomplete and count as missing.")
    return sums.set_axis(from_epoch_seconds(sums.index.to_numpy(), series.index))


def filled(series: pd.Series, stamp: str, wanted: int | None) -> tuple[int, pd.Series]:
    """Complete a log of wet steps, or of a bucket's tips, with zeros. Its stamps then end steps."""
    time = epoch_seconds(series.index)
    grid = int(np.gcd.reduce(np.diff(time)))
    step = wanted or grid
    if not wanted and (len(time) < 2 or commonest_spacing(series.index) != grid or grid < 60):
        raise InputError(f"The rows are tips or wet steps. Give a step: {option('step', '10min')}.")
    if len(time) > RUN and grid > 60 and step % grid:
        raise InputError(f"The log's step is {spell(grid)}. Give a multiple as {option('step')}.")
    origin = int(time[0]) if step == grid else 0
    ends = _step_ends(time + (stamp != "end"), step, origin)
    count = int(ends[-1] - ends[0]) // step + 1
    require_rows(count)
    depths = np.bincount((ends - ends[0]) // step, series.to_numpy()).round(8)
    absent = counted(count - len(np.unique(ends)), f"absent {spell(step)} step", "were")
    caution(f"{absent} taken as dry. An outage now looks like dry weather.")
    index = from_epoch_seconds(ends[0] + step * np.arange(count), series.index)
    return step, pd.Series(depths, index, name=series.name)


def lateness(time: Ints, step: int) -> Ints:
    """The seconds by which each time follows the nearest multiple of `step`; negative if early."""
    return (time + step // 2) % step - step // 2


def _step_ends(time: Ints, step: int, origin: int) -> Ints:
    return time + (origin - time) % step


# Rows that do not come one to a step: late stamps, airports' reports and a bucket's tips.


def snapped(series: pd.Series, are_depths: bool = True) -> pd.Series:
    """Move stamps that are a little early or late onto the grid that the others keep.

    Depths that then share a step are added. Of other readings, the last one stands.
    """
    time = epoch_seconds(series.index)
    gaps = np.diff(time)
    usual = np.median(gaps[:: len(gaps) // 2000 + 1]) if len(gaps) >= 3 else 0
    if usual < 45:
        return series
    step = int(_STEPS[np.abs(np.log(_STEPS / usual)).argmin()])
    if not (gaps[gaps != step] % step).any():
        return series
    offsets = lateness(time, step)
    phase = 0  # the full hour, unless most stamps keep to another minute
    if np.mean(np.abs(offsets) <= step / 4) < 0.9 or np.mean(offsets == np.median(offsets)) > 0.5:
        phase = 60 * int(np.bincount((time + 30) % step // 60).argmax())
    late = lateness(time - phase, step)
    is_near = np.mean(np.abs(late) <= step / 4) >= 0.9
    keeps_step = np.mean(gaps % step != 0) < 0.01  # as a logger does that restarts at any minute
    is_other = np.abs(lateness(gaps, step)) > step / 10
    first, last = runs((gaps[1:] == gaps[:-1]) & is_other[1:])
    changes_step = (last - first >= RUN).any()
    shared = np.sum(np.diff(time - late) == 0)
    if not (is_near or keeps_step) or changes_step or shared > len(time) / 100:
        return series
    stamps = counted(np.count_nonzero(late), f"{series.name} stamp", "were")
    fate = "added to" if are_depths else "used in place of"
    met = f" {shared} met another row there, and were {fate} it." if shared else ""
    caution(f"{stamps} up to {np.abs(late).max()} s off the steps, and moved to the nearest.{met}")
    rows = series.set_axis(from_epoch_seconds(time - late, series.index)).groupby(level=0)
    return rows.sum(min_count=1) if are_depths else rows.last()


def routine_rows(index: pd.DatetimeIndex, rain: Floats) -> Flags:
    """Which of an airport's reports close an hour. The others hold the rain of that hour so far.

    The routine minute can change over the years. Where reports come at several fixed minutes,
    the one that closes the hour has the most rain.
    """
    month = index.year * 12 + index.month
    rows = pd.DataFrame({"month": month, "minute": index.minute, "rain": rain})
    reports = rows.groupby(["month", "minute"]).size()
    frequent = reports.index[reports >= 0.7 * reports.groupby("month").transform("max")]
    overall = rows.groupby("minute")["rain"].sum()[frequent.get_level_values("minute")]
    best = overall.set_axis(frequent).groupby("month").idxmax()
    return pd.MultiIndex.from_frame(rows[["month", "minute"]]).isin(list(best))


def without_special_reports(rain: pd.Series, options: Options) -> pd.Series:
    """In any table, leave out the odd rows between hourly ones that hold the rain so far."""
    gaps = np.diff(epoch_seconds(rain.index))
    if len(gaps) < 24 or np.mean(gaps == HOUR) < 0.3 or not (gaps % HOUR).any():
        return rain
    values = rain.to_numpy()
    routine = routine_rows(rain.index, values)
    closing = pd.Series(np.where(routine, values, np.nan)).bfill().to_numpy()
    special = ~routine & (values > 0)
    # A finer step for part of the record is something else, and so are stamps that are just late.
    first, last = runs((gaps[1:] == gaps[:-1]) & (gaps[1:] < HOUR))
    hours_lost = np.mean(np.diff(epoch_seconds(rain.index[routine])) > HOUR)
    if (last - first >= RUN).any() or hours_lost > np.mean(~routine) / 2:
        return rain
    if special.any() and np.mean(values[special] > closing[special]) > 0.1:
        if options.dry_steps == "absent":
            return rain
        raise InputError(
            f"The rain has {np.sum(~routine)} rows between its hourly ones. If each holds the rain "
            f"since the last, give {option('step', '1h')} and {option('dry_steps', 'absent')}."
        )
    reports = counted(np.sum(~routine), "report")
    caution(f"Left out: {reports} with the hour's rain so far, as an airport gives them.")
    return rain[routine]


def is_tip_log(rain: pd.Series, cumulative: bool | None) -> bool:
    """Whether nearly every row is one tip of the bucket, at whatever moment it came."""
    values = rain.to_numpy()[:5000]
    values = np.diff(values).round(6) if cumulative else values
    gaps = np.diff(epoch_seconds(rain.index[:5000]))
    if len(values) < 3 or not np.nanmedian(np.append(values, 0)) > 0:
        return False
    one_size = np.mean(values == np.nanmedian(values)) > 0.9
    return bool(one_size and np.unique(gaps, return_counts=True)[1].max() < len(gaps) / 2)


def between_reports(rain: pd.Series, step: int, longest: int) -> pd.Series:
    """Every step, from a gauge that reports when it rains and every `longest` seconds."""
    time = epoch_seconds(rain.index)
    sums = rain.groupby(_step_ends(time, step, 0)).sum(min_count=1)
    require_rows((sums.index[-1] - sums.index[0]) // step)
    ends = np.arange(sums.index[0], sums.index[-1] + 1, step)
    # A report covers the time since the one before, but no more than `longest`.
    until_report = sums.index[np.searchsorted(sums.index, ends)] - ends
    filled = sums.reindex(ends, fill_value=0.0).mask(until_report >= longest)
    return filled.set_axis(from_epoch_seconds(ends, rain.index))
