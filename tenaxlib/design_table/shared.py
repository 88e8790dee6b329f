"""What a region's gauges share at each duration: the growth curve and the factors for warming."""

import functools
from collections.abc import Callable

import numpy as np

from tenaxlib._checks import Floats, Ints
from tenaxlib._text import spell
from tenaxlib.analysis.consistency import smoothed
from tenaxlib.analysis.options import DepthOptions
from tenaxlib.design_table.gauges import Gauge
from tenaxlib.design_table.growth import Pool, Sample
from tenaxlib.design_table.warming import log_factors
from tenaxlib.events.durations import for_each


def shared_curves(
    gauges: list[Gauge],
    ladder: list[int],
    years: Ints,
    counts: Ints,
    periods: Floats,
    options: DepthOptions,
    progress: Callable[[float], object] | None,
) -> tuple[dict[str, Floats], list[float]]:
    """ln of the `growth` and of each form's factor, by row, duration and period; and each b.

    Only the fine gauges have the short durations. They tell how a curve changes from a longer
    duration to a shorter one, and all the gauges tell where it starts from.
    """

    @functools.cache
    def fitted(group: tuple[Gauge, ...], length: int) -> tuple[dict[str, Floats], float]:
        air, dew = [], []
        for gauge in group:
            about = gauge.name, gauge.events[length], years
            air.append(Sample(*about, counts, gauge.temperatures.get(length)))
            if options.shifts is not None and gauge.dew_points:
                dew.append(Sample(*about, counts[:1], gauge.dew_points[length]))
        pool = Pool(air, periods)
        curves = {"growth": pool.log_growth()}
        if options.shifts is not None:
            curves |= log_factors(pool, Pool(dew, periods), options.shifts, length)
        return curves, pool.b

    def having(length: int) -> tuple[Gauge, ...]:
        return tuple(gauge for gauge in gauges if length in gauge.events)

    found: dict[int, dict[str, Floats]] = {}
    lengths = {spell(length): length for length in reversed(ladder)}

    def add(name: str) -> float:
        group = having(lengths[name])
        here, b = fitted(group, lengths[name])
        anchors = [longer for longer in found if set(group) <= set(having(longer))]
        if anchors:
            there, _ = fitted(group, min(anchors))
            start = found[min(anchors)]
            here = {key: start[key] + here.get(key, 0) - there.get(key, 0) for key in start}
        found[lengths[name]] = here
        if progress:
            progress(1 / len(ladder))
        return b

    slopes = list(for_each(lengths, add).values())[::-1]
    evidence = np.array([sum(len(gauge.years) for gauge in having(length)) for length in ladder])
    curves = {}
    for key in set.intersection(*map(set, found.values())):
        values = np.stack([found[length][key] for length in ladder], axis=1)
        curves[key] = smoothed(values, np.array(ladder), evidence)
    return curves, slopes
