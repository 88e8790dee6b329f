"""Join the pieces of each variable into one series."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tenaxlib._notes import Notes
from tenaxlib._stamps import commonest_spacing, epoch_seconds
from tenaxlib._text import agreeing, counted, option, spell
from tenaxlib.errors import InputError
from tenaxlib.io.cleaning import steps
from tenaxlib.io.cleaning.irregular import snapped
from tenaxlib.io.options import RAIN, ROLES, Options
from tenaxlib.io.piece import Piece


def one_station(pieces: list[Piece], options: Options, notes: Notes) -> list[Piece]:
    """Each variable must come from one station. The thermometer may stand at another."""
    held = sorted({piece.station for piece in pieces if piece.station})
    if options.station_id is not None and not any(map(options.wants, held)):
        remedy = f"Correct {option('station_id')}, or name their {option('station_column')}."
        raise InputError(f"The files hold the stations {held}. {remedy}")
    kept, used = [], {}
    for role in ROLES:
        group = [piece for piece in pieces if piece.role == role]
        own = [p for p in group if not p.station or options.wants(p.station)]
        if 0 < len(own) < len(group):
            rows = sum(len(p.series) for p in group) - sum(len(p.series) for p in own)
            notes.add(
                f"{counted(rows, f'{role} row')} of other stations {agreeing(rows, 'were')} left "
                "out."
            )
            group = own
        stations = sorted({f"{p.provider or ''} {p.station}".strip() for p in group if p.station})
        if len(stations) > 1:
            raise InputError(
                f"The {role} comes from the stations {stations[:20]}. Give one station's files, "
                f"or choose one with {option('station_id')}."
            )
        kept += group
        used[role] = stations
    for role, stations in used.items():
        if stations and used[RAIN] and stations != used[RAIN]:
            notes.warn(
                f"The rain is from {used[RAIN][0]} and the {role} from {stations[0]}. Make sure "
                "that the two stations are close together and at a similar height."
            )
    return kept


def merged(parts: Sequence[pd.Series], overlap: str | None, notes: Notes) -> pd.Series:
    """One series from several, in the order of their files. A value wins over an empty cell."""
    whole = pd.concat(parts) if len(parts) > 1 else parts[0]
    time = whole.index.asi8
    if (time[1:] > time[:-1]).all():
        return whole
    rank = np.arange(len(whole)) * (-1 if overlap == "last" else 1)
    whole = whole.iloc[np.lexsort((rank, whole.isna().to_numpy(), time))]
    time, values = whole.index.asi8, whole.to_numpy()
    repeat = np.append(False, time[1:] == time[:-1])
    winner = values[~repeat][np.cumsum(~repeat) - 1]
    clash = np.abs(values - winner) > 1e-6
    if clash.any() and not overlap:
        row = clash.argmax()
        raise InputError(
            f"The rows overlap, and conflict in {counted(clash.sum(), f'{whole.name} value')}: "
            f"{whole.index[row]} holds both {winner[row]:g} and {values[row]:g}. If they are of "
            f"different stations, name their {option('station_column')}. If the clock was put back "
            f"for daylight saving, name its {option('time_zone')}. Otherwise "
            f"{option('overlap', 'first')} or 'last' says which to believe."
        )
    if repeat.any():
        choice = f" {clash.sum()} differed, and the {overlap} was kept." * bool(clash.any())
        notes.warn(
            f"The rows overlap from {whole.index[repeat.argmax()]}: "
            f"{counted(repeat.sum(), f'{whole.name} row', 'were')} counted once.{choice}"
        )
    return whole[~repeat]


def rain(
    parts: list[tuple[int, pd.Series]], wanted: int | None, overlap: str | None, notes: Notes
) -> tuple[int, pd.Series]:
    """One step and one series from end-stamped stretches, each given with its own step."""
    found = sorted({step for step, _ in parts})
    by_step = {n: merged([s for step, s in parts if step == n], overlap, notes) for n in found}
    if len({epoch_seconds(s.index[:1])[0] % n for n, s in parts if len(s)}) > 1:
        by_step = {n: snapped(series, notes) for n, series in by_step.items()}
    spans = "; ".join(f"{spell(n)} from {s.index[0]} to {s.index[-1]}" for n, s in by_step.items())
    if wanted is None and len(found) > 1:
        raise InputError(
            f"The rain's step changes: it is {spans}. Sum all of it to the longer step with "
            f"{option('step', spell(found[-1]))}, or use only the finer part with "
            f"{option('step', spell(found[0]))}."
        )
    step = wanted or found[0]
    if step < found[0]:
        raise InputError(
            f"The rain's step is {spans}, so it cannot give depths in {spell(step)}. Leave out "
            f"{option('step')}, or give a record with a finer step."
        )
    result = by_step.get(step)
    origin = 0 if result is None else int(epoch_seconds(result.index)[0])
    for own, series in reversed(by_step.items()):
        if own > step:
            notes.warn(
                f"{counted(len(series), 'rain row')} in steps of {spell(own)}, from "
                f"{series.index[0]} to {series.index[-1]}, {agreeing(len(series), 'are')} too "
                f"coarse for {spell(step)} and {agreeing(len(series), 'were')} left out."
            )
        elif own < step:
            sums = steps.summed(series, own, step, origin, notes)
            result = sums if result is None else merged([result, sums], "first", notes)
    return step, result


def readings(parts: list[pd.Series], overlap: str | None, notes: Notes) -> pd.Series:
    """One temperature series. An hourly mean and a spot reading differ, and are no conflict."""
    spacings = [commonest_spacing(s.index) if len(s) > 1 else 0 for s in parts]
    found = sorted(set(spacings) - {0})
    if len(found) < 2:
        return merged(parts, overlap, notes)
    groups = [
        merged(
            [s for s, own in zip(parts, spacings, strict=True) if (own or found[0]) == n],
            overlap,
            notes,
        )
        for n in found
    ]
    result = groups[0]
    for spacing, coarse in zip(found[1:], groups[1:], strict=True):
        days = [np.unique(epoch_seconds(s.dropna().index) // 86400) for s in (coarse, result)]
        if np.isin(days[0], days[1]).mean() > 0.99:
            notes.warn(
                f"{counted(len(coarse), f'{coarse.name} reading')} {spell(spacing)} apart "
                f"{agreeing(len(coarse), 'were')} left out, since finer ones cover the same days."
            )
            continue
        if spacing > 3600:  # thinning so far would spoil the better part
            extra = coarse[~np.isin(epoch_seconds(coarse.index) // 86400, days[1])]
            notes.warn(
                f"The {coarse.name}'s step changes: {counted(len(extra), 'reading')} "
                f"{spell(spacing)} apart {agreeing(len(extra), 'fill')} the days without finer "
                f"ones, and the others were left out."
            )
            result = merged([result, extra], "first", notes)
            continue
        on_grid = (epoch_seconds(result.index) - epoch_seconds(coarse.index)[0]) % spacing == 0
        notes.warn(
            f"The {coarse.name}'s step changes, so it was thinned to {spell(spacing)} throughout: "
            f"{counted(np.sum(~on_grid), 'reading', 'were')} left out."
        )
        result = merged([coarse, result[on_grid]], "first", notes)
    return result
