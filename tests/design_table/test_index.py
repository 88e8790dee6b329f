"""Each gauge's index moves towards its neighbours' as far as chance explains the gap."""

from dataclasses import replace

import numpy as np
import pytest

import tenaxlib as tx
from studies.experiments.regions import HOURS, WORLDS, simulate_region
from tenaxlib.design_table.growth import shrinkage
from tenaxlib.errors import quietly

MODEL = WORLDS["b = 0"]


def test_the_share_is_noise_over_all_scatter_with_morris_s_factor():
    gaps = np.array([-0.12, -0.06, -0.02, 0.03, 0.07, 0.10])
    noise = 0.08 * np.random.default_rng(0).normal(size=(6, 50_000))
    indices = 3 + np.column_stack([gaps, gaps[:, None] + noise])[:, :, None]
    moves = shrinkage(indices, np.full(6, 20), np.ones((6, 1), dtype=bool))
    variance = 0.08**2 * 5 / 6 * 20 / 19  # of a gap to the mean of six, from 20 years
    share = variance / np.mean(gaps**2) * 3 / 5
    assert moves.ravel() == pytest.approx(-share * gaps, rel=0.02)


@pytest.mark.parametrize(("hill", "least", "most"), [(1.0, 0, 0.85), (1.6, 0.7, 1.1)])
def test_equal_gauges_gain_and_a_gauge_on_a_hill_keeps_its_excess(hill, least, most):
    wetter = replace(MODEL, magnitude=replace(MODEL.magnitude, lambda0=hill * 1.15))
    shrunk, own = [], []
    for seed in range(15):
        region = simulate_region([wetter] + [MODEL] * 7, 14, [3, seed], hours=HOURS[:1])
        with quietly():
            result = tx.design(region, periods=[2], replicates=0)
        shrunk.append(np.log(result.table["depth"].to_numpy()))
        own.append([np.log(np.sort(each["1h"].depth)[-28:].mean()) for each in region.values()])
    assert least < np.std(shrunk, axis=1).mean() / np.std(own, axis=1).mean() < most
    excess = np.mean(np.array(shrunk)[:, :1] - np.array(shrunk)[:, 1:])
    assert excess == pytest.approx(np.log(hill), abs=0.07)
