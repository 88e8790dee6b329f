"""Van de Vyver et al. 2021. We have neither its Belgian records nor its model runs.

So we check one equation, and try what it says of observed rain on Dutch and German gauges.
"""

from collections.abc import Iterator

import pandas as pd

import tenaxlib as tx
from tenaxlib import evaluation

from .. import registry
from ..tables import table
from .claim import Claim, replication


@registry.paper("Van de Vyver et al. 2021: evaluating a model")
def claims() -> Iterator[Claim]:
    w, run = [0, 1, 1, 0, 0, 0], 2  # which steps exceed the threshold
    clusters = sum(w[i] * (1 - w[i + 1]) * (1 - w[i + run]) for i in range(len(w) - run))
    printed = sum(w) / clusters
    yield Claim(
        "Eq. 9",
        "Exceedances divided by clusters give an extremal index, between 0 and 1",
        True,
        0 < printed <= 1,
        "the equation",
        note=f"Two heavy hours in a row form one cluster, and give {printed:g}. This ratio is the "
        "mean size of a cluster, and the extremal index is one divided by it.",
        topic="The formula for the extremal index",
    )
    gauges = tx.datasets.observed_gauges()
    dutch = gauges.query("network == 'Netherlands'").index
    events = [tx.datasets.observed_events(gauge, "1h", covariate="dew-point") for gauge in dutch]
    storms = pd.concat([each.table for each in events]).dropna()
    rates = evaluation.fit_temperature_scaling(storms).summary()
    criteria = table("results/evaluation_criteria", index_col="rule")
    chance = criteria.loc["BIC gains as much as in the real rain"]
    yield replication(
        "Section 5c",
        "Hourly extremes grow faster above a change point in the dew point",
        rates["steepening"] > 0 and chance["false_alarms"] < 0.05 * chance["runs"],
        "Netherlands",
        f"The 0.99 quantile of the storms' wettest hour at {len(dutch)} gauges grows by "
        f"{rates['cold_rate']:.1f} % per °C below {rates['change_point']:g} °C and "
        f"{rates['warm_rate']:.1f} % above. Of {chance['runs']} simulated samples with no bend, "
        f"{chance['false_alarms']} improve as much when we fit a bend. The paper uses all wet "
        "hours.",
    )
    prefers = table("results/evaluation_odds").query("gap_spread == 0.1")["delta_aic"] > 0
    yield replication(
        "Table 4",
        "At most gauges, the GEV's location and scale follow different powers of the duration",
        prefers.mean() > 0.5,
        "Wupper",
        "This is called multiscaling. The AIC, a score that penalises extra parameters, prefers "
        f"it at {prefers.sum()} of {len(prefers)} gauges, and in the paper at 16 of 18.",
    )
    franconia = gauges.query("network == 'Franconia'")
    maxima = {
        gauge: tx.datasets.observed_events(gauge, "1h").annual_maxima() for gauge in franconia.index
    }
    far = evaluation.madogram(pd.DataFrame(maxima), franconia, [50, 100]).iloc[0]
    yield replication(
        "Section 5e",
        "Hourly maxima more than 50 km apart are consistent with independence",
        far["lower"] <= 1 / 6 <= far["upper"],
        "Franconia",
        "The madogram measures how differently two gauges rank their years, and is 1/6, or 0.167, "
        f"for independent gauges. Near {far['distance']:.0f} km it is between {far['lower']:.3f} "
        f"and {far['upper']:.3f}.",
    )
    what = "All that it finds about the climate models"
    yield Claim("Sections 5 and 6", what, True, note="We do not have the model runs.")
