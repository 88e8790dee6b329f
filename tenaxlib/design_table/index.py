"""Draw each gauge's index towards its neighbours', as far as chance explains the difference.

Half of a short record can have much heavier storms than the other half, so neighbours' indices
scatter even where the climate is the same. Of a gauge's gap to the region's mean, the share

    noise / (noise + true scatter)

is taken away. Both are variances, and the true scatter is what the noise leaves unexplained.
"""

import numpy as np

from tenaxlib.errors.checks import Flags, Floats

_FEWEST_GAUGES = 4  # fewer cannot tell the noise from a true scatter
_CHANCE = 1.5  # standard errors; the further a gauge lies beyond these, the less it is moved


def shrinkage(log_indices: Floats, years: Floats, is_measured: Flags) -> Floats:
    """What to add to each ln(index), by gauge and duration.

    `log_indices` has the axes gauge, row and duration. The first row is the record's, and the
    others are resamples of the years. A duration that too few gauges measure moves as the next
    longer one does, which keeps the ratio between the two.
    """
    moves = np.zeros(is_measured.shape)
    for duration in reversed(range(len(is_measured.T))):
        taking_part = is_measured[:, duration]
        if taking_part.sum() >= _FEWEST_GAUGES:
            found = _moves(log_indices[taking_part, :, duration], years[taking_part])
            moves[taking_part, : duration + 1] = found[:, None]
    return moves


def _moves(log_indices: Floats, years: Floats) -> Floats:
    # Storms that all the gauges share cancel in the gaps, and so do not count as noise.
    gaps = log_indices - np.average(log_indices, axis=0, weights=years)
    gap = gaps[:, 0]
    # One gauge's resamples give only a rough variance. It falls with the years in a known way, so
    # all the gauges together give a good one.
    size = 1 / years - 1 / years.sum()
    noise = size * np.average(gaps[:, 1:].var(axis=1) * years / (years - 1) / size, weights=years)
    true_scatter = max(np.average(gap**2 - noise, weights=years), 0)
    with np.errstate(divide="ignore", invalid="ignore"):  # copies of one gauge have no noise
        share = noise / (noise + true_scatter)
        # The true scatter is itself an estimate, so Morris (1983) takes less from few gauges.
        share *= (len(years) - 3) / (len(years) - 1)
        # One gauge on a hill hardly shows in the scatter of many in the plain.
        share = np.minimum(share, _CHANCE**2 * noise / gap**2)
    return -np.nan_to_num(share) * gap
