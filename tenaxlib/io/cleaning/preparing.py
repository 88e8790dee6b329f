"""Bring one piece to rising stamps, one clock, and mm or °C."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from tenaxlib._notes import Notes
from tenaxlib._stamps import epoch_seconds
from tenaxlib._text import counted, option, spell
from tenaxlib._units import STANDARD
from tenaxlib.errors import InputError
from tenaxlib.io import limits
from tenaxlib.io.cleaning import counters, faults, joining, steps
from tenaxlib.io.cleaning.irregular import is_tip_log, snapped, without_special_reports
from tenaxlib.io.options import RAIN, Options
from tenaxlib.io.piece import Piece
from tenaxlib.io.tables import zones
from tenaxlib.quality import HOUR

_MOST_BLOCKS = 200  # more are not downloads, but rows in no order


def ordered(piece: Piece, options: Options, notes: Notes) -> Piece:
    """The piece with one row for each stamp, in rising order, and on one clock."""
    series = piece.series
    limits.require_span(series.index)
    gaps = np.diff(epoch_seconds(series.index))
    if np.sum(gaps < 0) > np.sum(gaps > 0):
        series = series.iloc[::-1]
        gaps = -gaps[::-1]
        notes.warn(
            f"The {len(series)} {piece.role} rows run from newest to oldest, and were turned."
        )
    tips = piece.role == RAIN and (piece.wet_only or is_tip_log(series, options.cumulative))
    # Time goes back where one download is pasted below another, and by an hour each autumn.
    cuts = np.flatnonzero(gaps < -HOUR) + 1
    blocks = [series]
    if len(cuts):
        notes.warn(
            f"The {piece.role} goes back in time in {counted(len(cuts), 'place')}, first from "
            f"{series.index[cuts[0] - 1]} to {series.index[cuts[0]]}. The rows were sorted."
        )
        blocks = [series.iloc[a:b] for a, b in itertools.pairwise([0, *cuts, len(series)])]
    if len(blocks) > _MOST_BLOCKS:
        blocks = [series.sort_index(kind="stable")]
    for number, block in enumerate(blocks):
        zone = (piece.role != RAIN and options.temperature_time_zone) or options.time_zone
        if block.index.tz is None and zone:
            block = zones.to_utc(block, zone, notes)
        elif block.index.tz is None and not tips:
            zones.question_clock(block, notes)
        if tips:  # a bucket can tip twice within one stamp
            together = block.groupby(level=0)
            block = together.last() if options.cumulative else together.sum(min_count=1)
        blocks[number] = block
    series = joining.merged(blocks, options.overlap, notes)
    if not tips and not piece.step:
        if piece.role == RAIN and not piece.provider:
            series = without_special_reports(series, options, notes)
        if options.dry_steps != "absent":
            is_rate = bool(piece.unit and piece.unit.per)
            are_depths = piece.role == RAIN and not options.cumulative and not is_rate
            series = snapped(series, notes, are_depths)
    faults.question_strays(series, notes)
    return replace(piece, series=series, wet_only=tips)


def rain(
    piece: Piece, wanted: int | None, options: Options, notes: Notes
) -> list[tuple[int, pd.Series]]:
    """Stretches of depths in mm, stamped at the end of each step, each with its step."""
    series, unit = piece.series, piece.unit or STANDARD
    if piece.stamp and options.stamp not in (None, piece.stamp):
        raise InputError(
            f"{piece.provider}'s stamps mark the {piece.stamp} of each step. Leave out "
            f"{option('stamp')}."
        )
    stamp = piece.stamp or options.stamp or "end"
    if options.cumulative:
        if stamp != "end" or unit.per:
            raise InputError("A running total is no rate and has no start stamps. Drop an option.")
    else:
        if not piece.provider:
            series = faults.without_traces(series, unit, notes)
        faults.refuse_negative(series)
        if not piece.provider and options.dry_steps is None and not piece.wet_only:
            faults.refuse_wet_only(series)
    if options.dry_steps == "absent" or piece.wet_only:
        if options.cumulative:
            series = counters.differences(_converted(piece, series, 1, notes), None, notes)
        else:
            own = piece.step or max(int(np.gcd.reduce(np.diff(epoch_seconds(series.index)))), 1)
            _, series = _depths(piece, own, series, wanted, options, notes)
        return [steps.filled(series, stamp, wanted, notes)]
    result = []
    for step, part in (
        [(piece.step, series)] if piece.step else steps.stretches(series, stamp, wanted, notes)
    ):
        part = steps.without_padding(part, step, notes)
        step, part = _depths(piece, step, part, wanted, options, notes)
        if not piece.provider and not options.cumulative and not options.rain_unit:
            faults.question_period(piece.column or "", step, notes)
        shift = pd.Timedelta(np.timedelta64(step if stamp == "start" else step // 2, "s"))
        result.append((step, part.set_axis(part.index + shift) if stamp != "end" else part))
    if stamp != "end":
        stamps = counted(len(series), "rain stamp", "were")
        notes.add(f"{stamps} moved from the {stamp} to the end of the step.")
    return result


def _depths(
    piece: Piece, step: int, part: pd.Series, wanted: int | None, options: Options, notes: Notes
) -> tuple[int, pd.Series]:
    """A part of the piece as each step's own depth in mm, and that step."""
    part = _converted(piece, part, step, notes)
    if not piece.column and not options.cumulative:  # a provider's fixed column holds depths
        return step, part
    if options.cumulative is None and wanted and wanted > step:
        window, part = counters.thinned(part, step, wanted, notes)
        if piece.unit and piece.unit.per:  # each value is the mean rate over its window
            part = part * (window // step)
        step = window
    return step, counters.as_depths(part, step, options.cumulative, notes)


def temperature(piece: Piece, notes: Notes) -> pd.Series:
    series = _converted(piece, piece.series, 1, notes)
    return faults.plausible_temperature(series, bool(piece.unit or piece.provider), notes)


def _converted(piece: Piece, series: pd.Series, step: int, notes: Notes) -> pd.Series:
    unit = piece.unit or STANDARD
    if unit.counted and unit.per != step:
        raise InputError(
            f"The header gives the rain in {unit.name}, but the rows are {spell(step)} apart. If "
            f"it is a rate, say so with {option('rain_unit', unit.name)}. A sliding sum cannot "
            "be used."
        )
    before = series.to_numpy()
    after = unit.convert(before, step)
    if after is before:
        return series
    target = "mm in each step" if series.name == RAIN else "°C"
    values = counted(series.count(), f"{series.name} value", "were")
    message = f"{values} converted from {unit.name} to {target}."
    if piece.provider:  # its layout prescribes the unit
        notes.add(message)
    else:
        notes.warn(message)
    return pd.Series(after, series.index, name=series.name)
