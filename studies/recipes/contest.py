"""Which method should an engineer trust? Experiments in which the truth is known."""

import pandas as pd

from .. import registry
from ..experiments import contest
from ..experiments.worlds import WORLDS

_LENGTHS = [10, 20, 40, 80]


@registry.long_table
def contest_simulated() -> pd.DataFrame:
    """Simulated records with known truth (studies/experiments/worlds.py); none is observed.

    The targets are the 100-year depth today, in a future 1.8 °C warmer, and their ratio (factor),
    from 200 records of 40 years. For "region" it is today's depth from 50 regions, each with 6
    gauges of 15 years that share their storms. bias is the mean of 100 ln(estimate / truth), and
    error its root mean square. no_answer is in % of the records.
    """
    tables = {}
    for world in WORLDS:
        misses = [contest.trials(world, 40, 200), contest.regional_trials(world, 6, 15, 50)]
        tables[world] = contest.scores(pd.concat(misses))
    return pd.concat(tables, names=["world"]).round(2).reset_index()


@registry.long_table
def contest_checks() -> pd.DataFrame:
    """Simulated: the % of 200 records of 40 years in each world of which each statement is true.

    covered: the 90 % interval of TENAX's 100-year depth (100 replicates) holds the truth.
    diagnose: tx.diagnose gives a warning. outside_gev: TENAX's 100-year depth is outside the 90 %
    interval of the GEV by L-moments.
    """
    shares = {
        world: pd.DataFrame([contest.alarms(world, 40, record) for record in range(200)]).mean()
        for world in WORLDS
    }
    return (100 * pd.DataFrame(shares).T).round(1).rename_axis("world").reset_index()


@registry.long_table
def contest_coverage() -> pd.DataFrame:
    """How often TENAX's nominal 90 % interval holds the truth, where TENAX is the true model.

    500 simulated records of each length, with 200 bootstrap replicates each. truth_below,
    truth_above and coverage are in per cent of the `records` that gave an interval. b is the
    default prior, or the paper's test.
    """
    cases = [*(("prior", years) for years in _LENGTHS), ("test", 10), ("test", 20)]
    tables = {(b, years): contest.coverage(years, 500, b=b) for b, years in cases}
    return pd.concat(tables, names=["b", "years"]).reset_index()
