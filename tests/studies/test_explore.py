"""The hook explorer's short cut, against records in which every event is drawn."""

import numpy as np
import pytest

import tenaxlib as tx
from studies import explore
from studies.explore.percentiles import binned_percentiles


@pytest.fixture(scope="module", params=["Aadorf", "Görlitz", "Rio"])
def model(request):
    return explore.models()[request.param]


@pytest.mark.parametrize("years", [5, 38])
def test_the_curves_are_those_of_whole_records(model, years):
    size, records = round(years * model.n), 2000
    [found] = binned_percentiles(model, [size])
    whole = tx.simulate_hook(model, size, records=records)
    assert len(found.index.symmetric_difference(whole.index)) <= 1  # a bin filled half the time
    found, whole = found.align(whole, join="inner", axis=0)
    # Each curve's standard error, as for a normal variable, with half of the records in a bin.
    deviation = np.log(whole["upper"] / whole["lower"]) / 3.29
    for name, factor in {"median": 1.25, "lower": 2.11, "upper": 2.11}.items():
        error = factor * deviation / np.sqrt(records / 2)
        assert (np.log(found[name] / whole[name]).abs() < 4 * error).all()


def test_an_endless_record_finds_the_true_percentile(model):
    [found] = binned_percentiles(model, [10**8])
    middle = found["median"][abs(found.index - model.temperature.mean()) < model.temperature.std()]
    # Mixing the temperatures within a bin raises its percentile by less than 1 %.
    assert middle.to_numpy() == pytest.approx(
        model.magnitude.quantile(0.99, middle.index), rel=0.01
    )
