"""Bring each piece to rising stamps, one clock, and mm or °C, and then join the pieces."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tenaxlib.errors import DataWarning, InputError, Note, caution, note, warn
from tenaxlib.errors.text import counted, option, spell
from tenaxlib.io import zones
from tenaxlib.io.cleaning import faults, steps
from tenaxlib.io.cleaning.steps import is_tip_log, snapped, without_special_reports
from tenaxlib.io.options import RAIN, ROLES, Options, require_span
from tenaxlib.io.piece import Piece
from tenaxlib.record.quality import DAY, HOUR
from tenaxlib.record.stamps import commonest_spacing, epoch_seconds
from tenaxlib.record.units import STANDARD

_MOST_BLOCKS = 200  # more are not downloads, but rows in no order


def ordered(piece: Piece, options: Options) -> Piece:
    """The piece with one row for each stamp, in rising order, and on one clock."""
    series = piece.series
    require_span(series.index)
    gaps = np.diff(epoch_seconds(series.index))
    if np.sum(gaps < 0) > np.sum(gaps > 0):
        series = series.iloc[::-1]
        caution(f"The {len(series)} {piece.role} rows run from newest to oldest, and were turned.")
    tips = piece.role == RAIN and (piece.wet_only or is_tip_log(series, options.cumulative))
    zone = (piece.role != RAIN and options.temperature_time_zone) or options.time_zone
    blocks = []
    for block in _downloads(series):
        if block.index.tz is None and zone:
            block = zones.to_utc(block, zone)
        elif block.index.tz is None and not tips:
            zones.question_clock(block)
        if tips:  # a bucket can tip twice within one stamp
            together = block.groupby(level=0)
            block = together.last() if options.cumulative else together.sum(min_count=1)
        blocks.append(block)
    series = _merged(blocks, options.overlap)
    if not tips and not piece.step:
        if piece.role == RAIN and not piece.provider:
            series = without_special_reports(series, options)
        if options.dry_steps != "absent":
            is_rate = bool(piece.unit and piece.unit.per)
            are_depths = piece.role == RAIN and not options.cumulative and not is_rate
            series = snapped(series, are_depths)
    faults.question_strays(series)
    return replace(piece, series=series, wet_only=tips)


def _downloads(series: pd.Series) -> list[pd.Series]:
    """Time goes back where one download is pasted below another, but only by an hour in autumn."""
    cuts = np.flatnonzero(np.diff(epoch_seconds(series.index)) < -HOUR) + 1
    if len(cuts):
        places = f"{counted(len(cuts), 'place')}, first to {series.index[cuts[0]]}"
        caution(f"The {series.name} goes back in time in {places}. The rows were sorted.")
    if len(cuts) >= _MOST_BLOCKS:
        return [series.sort_index(kind="stable")]
    return [series.iloc[a:b] for a, b in itertools.pairwise([0, *cuts, len(series)])]


def rain(piece: Piece, wanted: int | None, options: Options) -> list[tuple[int, pd.Series]]:
    """Stretches of depths in mm, stamped at the end of each step, each with its step."""
    series = piece.series
    unit = piece.unit or STANDARD
    if piece.stamp and options.stamp not in (None, piece.stamp):
        finding = f"{piece.provider}'s stamps mark the {piece.stamp} of each step."
        raise InputError(f"{finding} Leave out {option('stamp')}.")
    stamp = piece.stamp or options.stamp or "end"
    if options.cumulative and (stamp != "end" or unit.per):
        raise InputError("A running total is no rate and has no start stamps. Drop an option.")
    if not options.cumulative:
        series = series if piece.provider else faults.without_traces(series, unit)
        faults.refuse_negative(series)
        if not piece.provider and options.dry_steps is None and not piece.wet_only:
            faults.refuse_wet_only(series)
    if options.dry_steps == "absent" or piece.wet_only:
        if options.cumulative:
            series = faults.differences(_converted(piece, series, 1), None)
        else:
            own = piece.step or max(int(np.gcd.reduce(np.diff(epoch_seconds(series.index)))), 1)
            _, series = _depths(piece, own, series, wanted, options)
        return [steps.filled(series, stamp, wanted)]
    result = []
    stretches = [(piece.step, series)] if piece.step else steps.stretches(series, stamp, wanted)
    for step, part in stretches:
        part = steps.without_padding(part, step)
        step, part = _depths(piece, step, part, wanted, options)
        if not piece.provider and not options.cumulative and not options.rain_unit:
            faults.question_period(piece.column or "", step)
        shift = pd.Timedelta(np.timedelta64(step if stamp == "start" else step // 2, "s"))
        result.append((step, part.set_axis(part.index + shift) if stamp != "end" else part))
    if stamp != "end":
        stamps = counted(len(series), "rain stamp", "were")
        note(f"{stamps} moved from the {stamp} to the end of the step.")
    return result


def _depths(
    piece: Piece, step: int, part: pd.Series, wanted: int | None, options: Options
) -> tuple[int, pd.Series]:
    """A part of the piece as each step's own depth in mm, and that step."""
    part = _converted(piece, part, step)
    if not piece.column and not options.cumulative:  # a provider's fixed column holds depths
        return step, part
    if options.cumulative is None and wanted and wanted > step:
        window, part = faults.thinned(part, step, wanted)
        if piece.unit and piece.unit.per:  # each value is the mean rate over its window
            part = part * (window // step)
        step = window
    return step, faults.as_depths(part, step, options.cumulative)


def temperature(piece: Piece) -> pd.Series:
    series = _converted(piece, piece.series, 1)
    return faults.plausible_temperature(series, bool(piece.unit or piece.provider))


def _converted(piece: Piece, series: pd.Series, step: int) -> pd.Series:
    unit = piece.unit or STANDARD
    if unit.counted and unit.per != step:
        finding = f"The header says {unit.name}, but the rows are {spell(step)} apart."
        raise InputError(f"{finding} If it is a rate, give {option('rain_unit', unit.name)}.")
    before = series.to_numpy()
    after = unit.convert(before, step)
    if after is before:
        return series
    target = "mm in each step" if series.name == RAIN else "°C"
    values = counted(series.count(), f"{series.name} value", "were")
    message = f"{values} converted from {unit.name} to {target}."
    warn(Note if piece.provider else DataWarning, message)  # a layout prescribes its unit
    return pd.Series(after, series.index, name=series.name)


# Join the pieces of each variable into one series.


def one_station(pieces: list[Piece], options: Options) -> list[Piece]:
    """Each variable must come from one station. The thermometer may stand at another."""
    held = sorted({piece.station for piece in pieces if piece.station})
    if options.station_id is not None and not any(map(options.wants, held)):
        remedy = f"Correct {option('station_id')}, or name their {option('station_column')}."
        raise InputError(f"The files hold the stations {held}. {remedy}")
    kept = []
    used = {}
    for role in ROLES:
        group = [piece for piece in pieces if piece.role == role]
        own = [p for p in group if not p.station or options.wants(p.station)]
        if 0 < len(own) < len(group):
            rows = sum(len(p.series) for p in group) - sum(len(p.series) for p in own)
            note(f"Left out: {counted(rows, f'{role} row')} of other stations.")
            group = own
        stations = sorted({f"{p.provider or ''} {p.station}".strip() for p in group if p.station})
        if len(stations) > 1:
            remedy = f"Give one station's files, or choose one with {option('station_id')}."
            raise InputError(f"The {role} comes from the stations {stations[:20]}. {remedy}")
        kept += group
        used[role] = stations
    for role, stations in used.items():
        if stations and used[RAIN] and stations != used[RAIN]:
            finding = f"The rain is from {used[RAIN][0]} and the {role} from {stations[0]}."
            caution(f"{finding} Make sure that they are close together and at a similar height.")
    return kept


def _merged(parts: Sequence[pd.Series], overlap: str | None) -> pd.Series:
    """One series from several, in the order of their files. A value wins over an empty cell."""
    whole = pd.concat(parts) if len(parts) > 1 else parts[0]
    time = whole.index.asi8
    if (time[1:] > time[:-1]).all():
        return whole
    # Sort by time, then with values before empty cells, and then by the file to believe.
    rank = np.arange(len(whole)) * (-1 if overlap == "last" else 1)
    whole = whole.iloc[np.lexsort((rank, whole.isna().to_numpy(), time))]
    values = whole.to_numpy()
    repeat = whole.index.duplicated()
    winner = values[~repeat][np.cumsum(~repeat) - 1]
    clash = np.abs(values - winner) > 1e-6
    if clash.any() and not overlap:
        row = clash.argmax()
        raise InputError(
            f"The rows overlap, and conflict in {counted(clash.sum(), f'{whole.name} value')}: "
            f"{whole.index[row]} holds both {winner[row]:g} and {values[row]:g}. Give the "
            f"{option('station_column')} for several stations, the {option('time_zone')} for "
            f"daylight saving, or else the row to believe: {option('overlap', 'first')} or 'last'."
        )
    if repeat.any():
        choice = f" {clash.sum()} differed, and the {overlap} was kept." if clash.any() else ""
        rows = counted(repeat.sum(), f"{whole.name} row", "were")
        caution(f"The rows overlap from {whole.index[repeat][0]}: {rows} counted once.{choice}")
    return whole[~repeat]


def joined_rain(
    parts: list[tuple[int, pd.Series]], wanted: int | None, overlap: str | None
) -> tuple[int, pd.Series]:
    """One step and one series from end-stamped stretches, each given with its own step."""
    found = sorted({step for step, _ in parts})
    by_step = {n: _merged([s for step, s in parts if step == n], overlap) for n in found}
    if len({epoch_seconds(s.index[:1])[0] % n for n, s in parts if len(s)}) > 1:
        by_step = {n: snapped(series) for n, series in by_step.items()}
    spans = "; ".join(f"{spell(n)} from {s.index[0]} to {s.index[-1]}" for n, s in by_step.items())
    if wanted is None and len(found) > 1:
        raise InputError(
            f"The rain's step changes: {spans}. Sum it with {option('step', spell(found[-1]))}, "
            f"or use only the finer part with {option('step', spell(found[0]))}."
        )
    step = wanted or found[0]
    if step < found[0]:
        finding = f"The rain's step is {spans}, so it cannot give depths in {spell(step)}."
        raise InputError(f"{finding} Leave out {option('step')}, or give a finer record.")
    result = by_step.get(step)
    origin = 0 if result is None else int(epoch_seconds(result.index)[0])
    for own, series in reversed(by_step.items()):
        if own > step:
            rows = f"{counted(len(series), 'rain row')} in steps of {spell(own)}"
            caution(f"Left out as too coarse: {rows}, {series.index[0]} to {series.index[-1]}.")
        elif own < step:
            sums = steps.summed(series, own, step, origin)
            result = sums if result is None else _merged([result, sums], "first")
    return step, result


def joined_readings(parts: list[pd.Series], overlap: str | None) -> pd.Series:
    """One temperature series. An hourly mean and a spot reading differ, and are no conflict."""
    spacings = [commonest_spacing(s.index) if len(s) > 1 else 0 for s in parts]
    found = sorted(set(spacings) - {0})
    if len(found) < 2:
        return _merged(parts, overlap)
    by_spacing = defaultdict(list)
    for series, spacing in zip(parts, spacings, strict=True):
        by_spacing[spacing or found[0]].append(series)
    result = _merged(by_spacing[found[0]], overlap)
    for spacing in found[1:]:
        result = _with_coarser(result, _merged(by_spacing[spacing], overlap), spacing)
    return result


def _with_coarser(fine: pd.Series, coarse: pd.Series, spacing: int) -> pd.Series:
    """Join readings that are `spacing` seconds apart to finer ones."""
    readings = f"{coarse.name} readings {spell(spacing)} apart"
    days = epoch_seconds(coarse.index) // DAY
    fine_days = epoch_seconds(fine.dropna().index) // DAY
    if np.isin(np.unique(days[coarse.notna()]), fine_days).mean() > 0.99:
        caution(f"The {len(coarse)} {readings} were left out, since finer ones cover their days.")
        return fine
    if spacing > HOUR:  # thinning so far would spoil the better part
        extra = coarse[~np.isin(days, fine_days)]
        caution(f"Of the {readings}, only the {len(extra)} on days without finer ones were used.")
        return _merged([fine, extra], "first")
    on_grid = (epoch_seconds(fine.index) - epoch_seconds(coarse.index)[0]) % spacing == 0
    caution(f"To match the {readings}, finer ones were thinned: {np.sum(~on_grid)} were left out.")
    return _merged([coarse, fine[on_grid]], "first")
