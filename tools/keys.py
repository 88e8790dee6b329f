"""The answers to the assignments, for any gauge. Each label begins with the number of its task.

The marking scheme prints these functions as worked solutions, so they use only public names.
"""

import functools

import numpy as np

import tenaxlib as tx

Key = dict[str, float | str]


def storms(gauge: str) -> Key:
    events = tx.datasets.observed_events(gauge, "1h")
    maxima = events.annual_maxima()
    years = len(events.years)
    probability = 0.5 ** (1 / events.n)
    without_largest = maxima.drop(maxima.idxmax())
    return {
        "1. Valid years": years,
        "1. Storms a year, n": events.n,
        "2. Median of the annual maxima (mm)": maxima.median(),
        "2. Largest annual maximum (mm)": maxima.max(),
        "2. Chance of a 100-year storm in the record (%)": 100 * (1 - 0.99**years),
        "3. Probability F of the 2-year depth (%)": 100 * probability,
        "3. 2-year depth from all storms (mm)": np.quantile(events.depth, probability),
        "4. 100-year depth by the GEV (mm)": tx.Gev.fit(maxima).return_level(100),
        "4. Without the largest maximum (mm)": tx.Gev.fit(without_largest).return_level(100),
    }


def fit(gauge: str) -> Key:
    events = tx.datasets.observed_events(gauge, "1h")
    simple = tx.Tenax.fit(events, b="zero", paper=True)
    p_value = tx.Tenax.fit(events, paper=True).magnitude_fit.p_value_b
    model = tx.Tenax.fit(events)
    lower, upper = tx.bootstrap(model, events, seed=0).interval([100]).loc[100]
    gev = tx.Gev.fit(events).return_level(100)
    return {
        "1. Storms a year, n": events.n,
        "1. Threshold (mm)": simple.magnitude_fit.threshold,
        "2. lambda0 (mm)": simple.magnitude.lambda0,
        "2. a (per °C)": simple.magnitude.a,
        "2. kappa0": simple.magnitude.kappa0,
        "2. Growth of the depths (% per °C)": 100 * np.expm1(simple.magnitude.a),
        "3. p-value of b = 0": p_value,
        "3. The test rejects b = 0": "yes" if p_value < 0.05 else "no",
        "4. 100-year depth (mm)": model.return_level(100),
        "4. Lower end (mm)": lower,
        "4. Upper end (mm)": upper,
        "5. 100-year depth by the GEV (mm)": gev,
        "5. The GEV lies inside the interval": "yes" if lower <= gev <= upper else "no",
    }


def warming(gauge: str) -> Key:
    events = tx.datasets.observed_events(gauge, "1h")
    simple = tx.Tenax.fit(events, b="zero", paper=True)
    warmer = simple.shifted(delta_mu=2)
    warmer_and_fewer = simple.shifted(delta_mu=2, n_factor=0.9)
    today = simple.return_level(100)
    model = tx.Tenax.fit(events)
    factor = model.shifted(delta_mu=2).return_level(100) / model.return_level(100)
    p_value = tx.hindcast(events, b="zero", paper=True).test.p_value
    return {
        "1. Rate by quantile regression (% per °C)": 100 * tx.quantile_scaling(events, 0.99).rate,
        "1. Rate by TENAX with b = 0 (% per °C)": 100 * np.expm1(simple.magnitude.a),
        "2. 100-year depth today (mm)": today,
        "2. After 2 °C (mm)": warmer.return_level(100),
        "2. Future return period of today's depth (years)": warmer.return_period(today),
        "3. After 2 °C with 10 % fewer storms (mm)": warmer_and_fewer.return_level(100),
        "4. p-value of an unchanged magnitude model": p_value,
        "4. The test rejects it": "yes" if p_value < 0.05 else "no",
        "5. Rise with the default fit (%)": 100 * (factor - 1),
        "5. Rise with b = 0 (%)": 100 * np.expm1(2 * simple.magnitude.a),
        "5. Rise by the 7 % rule (%)": 100 * (1.07**2 - 1),
    }


def methods(gauge: str) -> Key:
    hours = np.array([1, 6, 24])
    events = [tx.datasets.observed_events(gauge, f"{each}h") for each in hours]
    models = [tx.Smev.fit(each) for each in events]
    depths = np.array([model.return_level(10) for model in models])
    exponent, _ = np.polyfit(np.log(hours), np.log(depths), 1)
    smev = models[0].return_level(100)
    factor = 1.07**2
    return {
        "1. 10-year depth in 1 h (mm)": depths[0],
        "1. 10-year depth in 6 h (mm)": depths[1],
        "1. 10-year depth in 24 h (mm)": depths[2],
        "1. 10-year intensity in 24 h (mm/h)": depths[2] / 24,
        "2. Exponent of the depth": exponent,
        "3. 100-year depth by SMEV (mm)": smev,
        "3. 100-year depth by the GEV (mm)": tx.Gev.fit(events[0]).return_level(100),
        "4. Future 100-year depth (mm)": smev * factor,
        "4. Future return period of today's depth (years)": models[0].return_period(smev / factor),
    }


@functools.cache
def hourly_design(name: str, replicates: int) -> tx.Design:
    """The design of a whole network, or of one gauge alone."""
    gauges = tx.datasets.observed_network(name)
    hourly = {gauge: {"1h": events["1h"]} for gauge, events in gauges.items()}
    return tx.design(hourly, periods=[100], warming=2, replicates=replicates)


def diameter(depth: float) -> float:
    """The diameter in m of the pipe that this hourly depth in mm just fills."""
    flow = 0.4 * 500_000 * (depth / 1000) / 3600
    return (flow * 4 ** (5 / 3) * 0.013 / (np.pi * np.sqrt(0.01))) ** (3 / 8)


def design(gauge: str) -> Key:
    network = tx.datasets.observed_gauges().at[gauge, "network"]
    region = hourly_design(network, replicates=400)
    row = region.table.set_index("station").loc[gauge]
    alone = hourly_design(gauge, replicates=0).table.iloc[0]
    return {
        "1. 100-year depth today (mm)": row["depth"],
        "1. Lower end (mm)": row["lower"],
        "1. Upper end (mm)": row["upper"],
        "2. Depth from the gauge alone (mm)": alone["depth"],
        "2. The gauge belongs": "yes" if region.stations.at[gauge, "belongs"] else "no",
        "2. Verdict on the curve": region.stations.at[gauge, "verdict"],
        "3. Recommended depth (mm)": row["recommended"],
        "3. Depth by the 7 % rule (mm)": row["seven_percent"],
        "4. Diameter (m)": diameter(row["recommended"]),
        "4. Diameter at the lower end (m)": diameter(row["recommended_lower"]),
        "4. Diameter at the upper end (m)": diameter(row["recommended_upper"]),
        "4. Pipe to order (m)": np.ceil(diameter(row["recommended"]) / 0.2) * 0.2,
    }
