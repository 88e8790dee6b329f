"""`Design`, which `design` returns: the table, and what can be read or made from it."""

import contextlib
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
import pandas as pd

from tenaxlib._numerics.globe import kilometres
from tenaxlib.analysis.depths import interpolated
from tenaxlib.design_table.durations import Curves
from tenaxlib.design_table.gauges import Gauge, station_called
from tenaxlib.design_table.growth import Site, annual_period
from tenaxlib.design_table.places import checked_position, site_between
from tenaxlib.design_table.stations import station_row, verdict_in_words, warn_of_depths
from tenaxlib.design_table.storms import alternating_block_storm, chicago_storm, euler_storm
from tenaxlib.design_table.table import site_table
from tenaxlib.errors import FitError, InputError, quietly
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Ints
from tenaxlib.errors.text import Summarised, counted, spell, spell_minutes
from tenaxlib.models.gev import Gev

StormKind = Literal["chicago", "alternating-block", "euler-2"]
_FORMS = [
    "recommended",
    "projected",
    "projected_shared_b",
    "projected_dew_point",
    "seven_percent",
    "australian",
]


@dataclass(frozen=True, eq=False, repr=False)
class Design(Summarised):
    """The result of `design`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each `station`, duration (`minutes`) and `period`, which is the mean time in
        years between the storms that exceed the depth. `depth` is in mm, between `lower` and
        `upper`, and `intensity` in mm/h. A depth is `borrowed` if it is shorter than the station's
        step. With warming, design for `recommended`, which lies between `recommended_lower` and
        `recommended_upper`. Beside it stand two rules of thumb, `seven_percent` and `australian`,
        and, if there is a temperature, TENAX's forms: `projected` (b = 0, between
        `projected_lower` and `projected_upper`), `projected_shared_b` and `projected_dew_point`.
    stations : pandas.DataFrame
        Each station's valid `years`, `has_temperature`, `latitude` and `longitude`. `z` is the
        steepness of its tail against the rest, in standard errors. It `belongs` within `limit`.
        `step` is in minutes. The `verdict` on the fitted curve is "fits", "too low", "too high",
        "too short to tell" or "no gauge": at `verdict_minutes`, the curve's 10-year depth was
        `exceeded` in so many years. Where it is too low, the table follows the higher of the curve
        and `gev`. `bent` is the largest share by which a depth was moved for consistency, and
        `shrunk` the mean share by which the depths were moved towards the neighbours'. Stations
        with the same `group` share a curve.
    skipped : dict
        The reason for each station that is left out.
    b : pandas.Series
        The shared change in ln(shape) per °C, by duration in minutes. It is that of the site's
        group, or of the largest group.
    shifts : pandas.DataFrame or None
        The future climate, with a row for each member.
    sliding : bool
        Whether the depths are for windows that slide freely, and not for fixed steps.
    level : float
        The level of the intervals, such as 0.9.
    region : pandas.DataFrame or None
        After `at`, the `stations` that share the site's curve, with their `distance` in km and, at
        a place without a gauge, their largest `weight` in the size of its storms.
    """

    table: pd.DataFrame
    stations: pd.DataFrame
    skipped: dict[str, str]
    b: pd.Series
    shifts: pd.DataFrame | None
    sliding: bool
    level: float
    gauges: list[Gauge]  #: :meta private:
    region: pd.DataFrame | None = None
    _curves: dict[str, Curves] = field(default_factory=dict)  # by station
    _sites: dict[str, Site] = field(default_factory=dict)

    @classmethod
    def joined(cls, parts: list["Design"], skipped: dict[str, str]) -> "Design":
        """One design from those of groups that share nothing.

        :meta private:
        """
        stations = [part.stations.assign(group=number) for number, part in enumerate(parts, 1)]
        return replace(
            parts[0],
            table=pd.concat([part.table for part in parts], ignore_index=True),
            stations=pd.concat(stations),
            skipped=skipped,
            gauges=[gauge for part in parts for gauge in part.gauges],
            _curves={name: each for part in parts for name, each in part._curves.items()},  # noqa: SLF001
            _sites={name: each for part in parts for name, each in part._sites.items()},  # noqa: SLF001
        )

    def at(self, site: str | int | tuple[float, float]) -> "Design":
        """The design of one site, with the strength of the whole region.

        Parameters
        ----------
        site : str or (float, float)
            A gauge's name or identifier, or the latitude and longitude of a place among gauges.
            Such a place takes the size of its storms from them, and has a wider interval.

        Returns
        -------
        Design
            Its `table` and `stations` hold this site alone, and its `region` the neighbours.

        Examples
        --------
        >>> gauges = tx.datasets.observed_network(260, 240, 344, 348)
        >>> region = tx.design(gauges, positions=tx.datasets.observed_gauges(), replicates=0)
        >>> region.at((52.0, 5.1)).region["distance"].round().to_dict()
        {'260': 13.0, '240': 39.0, '344': 43.0, '348': 14.0}
        """
        region = self.stations if self.region is None else self.region
        positions = region[["latitude", "longitude"]].to_numpy()
        if np.ndim(site) == 0:
            name = self.name_of(str(site))
            curves = self._curves[name]
            found = self._sites[name]
            table = self.table[self.table["station"] == name].reset_index(drop=True)
            stations = self.stations.loc[[name]]
        elif self.region is not None:
            raise InputError("This is one site's design. Ask the whole region's for a place.")
        else:
            # The place joins the group of the nearest gauge.
            position = checked_position("The site", site)
            distances = np.nan_to_num(kilometres([position], positions)[0], nan=np.inf)
            nearest = region.index[distances.argmin()]
            curves = self._curves[nearest]
            group = region["group"][nearest]
            neighbours = [self._sites[name] for name in region.index[region["group"] == group]]
            found, weights = site_between(neighbours, position, curves.durations)
            region = region.assign(weight=weights).fillna({"weight": 0})
            table = site_table(curves, found, 60 * self.table["minutes"].unique())
            row = station_row(curves, found) | {"group": group}
            stations = pd.DataFrame([row]).set_index("station")
        here = stations[["latitude", "longitude"]].to_numpy()
        region = region.assign(distance=kilometres(here, positions)[0])
        if len(self.stations) > 1:  # a lone gauge was judged when it was designed
            warn_of_depths(stations, table)
        return replace(
            self,
            table=table,
            stations=stations,
            b=curves.b,
            gauges=[gauge for gauge in self.gauges if gauge.name == found.name],
            region=region[region["group"] == stations["group"].item()],
            _curves={found.name: curves},
            _sites={found.name: found},
        )

    def with_duration(self, duration: int) -> "Design":
        """The design with a row for one more duration, in seconds. No other depth changes.

        :meta private:
        """
        shortest = max(curves.all_durations[0] for curves in self._curves.values())
        longest = min(curves.durations[-1] for curves in self._curves.values())
        if not shortest <= duration <= longest:
            raise InputError(
                f"The depth in {spell(duration)} is unknown: the depths run from "
                f"{spell(shortest)} to {spell(longest)}. For shorter ones, add a finer gauge or "
                "give --ratios. For longer ones, raise --dry-gap."
            )
        durations = np.union1d(np.rint(60 * self.table["minutes"]), duration)
        tables = [
            site_table(self._curves[name], site, durations) for name, site in self._sites.items()
        ]
        return replace(self, table=pd.concat(tables, ignore_index=True))

    @property
    def notes(self) -> dict[str, tuple[str, ...]]:
        """For each station, sentences on what was dropped, converted or counted as dry."""
        return {gauge.name: gauge.notes for gauge in self.gauges}

    @property
    def windows(self) -> str:
        """The kind of depth that the table gives: "sliding windows" or "fixed steps"."""
        return "sliding windows" if self.sliding else "fixed steps"

    @property
    def headline(self) -> pd.DataFrame:
        """Each station's row for the shortest duration, at 100 years or else the longest period."""
        periods = self.table["period"]
        period = 100 if (periods == 100).any() else periods.max()
        rows = self.table[periods == period]
        return rows[rows["minutes"] == rows["minutes"].min()]

    def factors(self) -> pd.DataFrame:
        """The future depth over the present one, by TENAX with b = 0 and by two rules of thumb.

        Returns
        -------
        pandas.DataFrame
            The columns `projected`, `seven_percent` and `australian`, by duration in minutes, at
            the period of the `headline`.
        """
        return self.forms().reindex(columns=["projected", "seven_percent", "australian"])

    def forms(self, period: float | None = None) -> pd.DataFrame:
        """The future depth over the present one, by every form of TENAX and every rule.

        Parameters
        ----------
        period : float, optional
            One of the table's return periods, in years. The default is that of the `headline`.

        Returns
        -------
        pandas.DataFrame
            The mean factor of the stations, by duration in minutes. The columns are named as in
            `table`, and a form that the data do not allow is left out.
        """
        period = self.headline["period"].iloc[0] if period is None else self._checked_period(period)
        rows = self.table[self.table["period"] == period]
        factors = rows[_FORMS].div(rows["depth"], axis=0).groupby(rows["minutes"]).mean()
        return factors.dropna(axis=1, how="all")

    def verdict(self, station: str | None = None) -> str:
        """Whether a station's depths fit its own annual maxima.

        Parameters
        ----------
        station : str, optional
            The station's name or identifier. It may be left out if there is only one.

        Returns
        -------
        str
            The verdict and its evidence, in a sentence.
        """
        return verdict_in_words(self.stations.loc[self.name_of(station)])

    def gev(self, station: str | None = None) -> pd.DataFrame:
        """A second opinion on `depths`: a GEV fitted by L-moments to the station's own maxima.

        Parameters
        ----------
        station : str, optional
            The station's name or identifier. It may be left out if there is only one.

        Returns
        -------
        pandas.DataFrame
            The depths in mm, laid out as by `depths`. They are NaN at a duration whose maxima are
            missing, or too few for a fit.
        """
        depths = self.depths(station) * np.nan
        annual = annual_period(depths.columns.to_numpy())
        for minutes, maxima in self.maxima(station).dropna(axis=1, how="all").items():
            with quietly(), contextlib.suppress(FitError):
                depths.loc[minutes] = Gev.fit(maxima.to_numpy()).return_level(annual)
        return depths

    def exceedances(self) -> pd.Series | None:
        """How many annual maxima of all durations exceed the depth of about 10 years.

        Returns
        -------
        pandas.Series or None
            The table's `period` that is nearest to 10 years, the count of all `maxima`, and the
            `observed` and the `expected` count of those above that period's depth. It is None if
            there is no gauge, or no period over one year.
        """
        periods = self.table["period"][self.table["period"] > 1].unique()
        if not len(periods) or not self.gauges:
            return None
        period = periods[np.abs(np.log(periods / 10)).argmin()]
        gaps = np.concatenate(
            [self.maxima(name) - self.depths(name)[period] for name in self.stations.index]
        )
        exceeds = gaps[np.isfinite(gaps)] > 0
        expected = exceeds.size / annual_period(period)
        tally = {"maxima": exceeds.size, "observed": exceeds.sum(), "expected": expected}
        return pd.Series({"period": period} | tally)

    def depths(self, station: str | None = None, column: str = "depth") -> pd.DataFrame:
        """One station's depths, by duration and return period.

        Parameters
        ----------
        station : str, optional
            The station's name or identifier. It may be left out if there is only one.
        column : str
            The column of `table` to show, such as "upper", "intensity" or "recommended".

        Returns
        -------
        pandas.DataFrame
            A row for each duration in minutes, and a column for each period in years. Depths are
            in mm, and intensities in mm/h.

        Examples
        --------
        >>> gauges = tx.datasets.observed_network(260, 240)
        >>> tx.design(gauges, ["1h", "24h"], [2, 10, 100], replicates=0).depths("260").shape
        (2, 3)
        """
        check.choice("column", column, tuple(self.table.columns[3:]))
        rows = self.table[self.table["station"] == self.name_of(station)]
        return rows.pivot(index="minutes", columns="period", values=column)

    def maxima(self, station: str | None = None) -> pd.DataFrame:
        """A station's annual maxima, for sliding windows or fixed steps as in the table.

        Parameters
        ----------
        station : str, optional
            The station's name or identifier. It may be left out if there is only one.

        Returns
        -------
        pandas.DataFrame
            The depths in mm, with a row for each year and a column for each duration in minutes.
            They are NaN at borrowed durations. A place without a gauge has no rows.
        """
        name = self.name_of(station)
        minutes = pd.Index(self.table["minutes"].unique(), name="minutes")
        gauge = next((gauge for gauge in self.gauges if gauge.name == name), None)
        if gauge is None:
            return pd.DataFrame(index=pd.Index([], name="year"), columns=minutes, dtype=float)
        depths = interpolated(gauge.maxima(self.sliding), gauge.durations, 60 * minutes.to_numpy())
        depths[minutes < gauge.step / 60] = np.nan
        return pd.DataFrame(depths.T, pd.Index(gauge.years, name="year"), minutes)

    def storm(
        self,
        period: float = 10,
        station: str | None = None,
        *,
        kind: StormKind = "chicago",
        duration: Duration | None = None,
        step: Duration | None = None,
        peak: float = 0.4,
        column: str = "depth",
    ) -> pd.Series:
        """A design storm that holds the table's depths of one return period.

        Parameters
        ----------
        period : float
            One of the table's return periods, in years.
        station : str, optional
            The station's name or identifier. It may be left out if there is only one.
        kind : {"chicago", "alternating-block", "euler-2"}
            The order in which the heavy and the light steps fall.
        duration : str, optional
            The length of the storm, such as "2h". The default is the table's longest duration.
        step : str, optional
            The length of each step, such as "10min". It must divide the duration, and be no finer
            than the record or what is borrowed.
        peak : float
            When a Chicago storm peaks, from 0 to 1. The other kinds have their own timing.
        column : str
            The column of `table` that gives the depths. "recommended" gives the future's storm.

        Returns
        -------
        pandas.Series
            The depth in mm of each step, by the minute at which the step ends.

        Examples
        --------
        >>> result = tx.design(tx.datasets.observed_network(260, 240), replicates=0)
        >>> storm = result.storm(10, "260", duration="6h", peak=0.5)
        >>> len(storm), float(storm.idxmax())
        (6, 180.0)
        """
        check.choice("kind", kind, get_args(StormKind))
        check.choice("column", column, tuple(self.table.columns[3:]))
        name = self.name_of(station)
        period = self._checked_period(period)
        durations = self._storm_durations(self._curves[name], duration, step)
        rows = site_table(self._curves[name], self._sites[name], durations.astype(float))
        depths = rows[rows["period"] == period].set_index("minutes")[column]
        if depths.isna().any():
            raise InputError(
                f"The table has no {column} depths. Give warming, replicates or a temperature."
            )
        if kind == "chicago":
            return chicago_storm(depths, step, peak)
        if kind == "euler-2":
            return euler_storm(depths, step)
        return alternating_block_storm(depths, step)

    def _storm_durations(
        self, curves: Curves, duration: Duration | None, step: Duration | None
    ) -> Ints:
        """The durations, in seconds, whose depths a storm holds: one step, and whole multiples."""
        in_table = np.rint(60 * self.table["minutes"].unique()).astype(np.int64)
        known = curves.all_durations[curves.all_durations <= curves.durations[-1]].astype(np.int64)
        total = in_table[-1] if duration is None else check.seconds("duration", duration)
        if not known[0] <= total <= known[-1]:
            raise InputError(
                f"The storm's duration is {spell(total)}, and depths are known from "
                f"{spell(known[0])} to {spell(known[-1])}. Choose a duration in that range."
            )
        durations = np.append(in_table[in_table < total], total)
        if step is None:
            block = max(np.gcd.reduce(durations), known[0])
        else:
            block = check.seconds("step", step)
        if block < known[0]:
            raise InputError(
                f"A storm in steps of {spell(block)} needs the depth in {spell(block)}, and the "
                f"shortest that is known is {spell(known[0])}. Its peak would be far too low. Use "
                f"steps of {spell(known[0])}, add a finer gauge, or give ratios (--ratios) down to "
                f"{spell(block)}."
            )
        if total % block:
            raise InputError(
                f"A storm of {spell(total)} is no whole number of steps of {spell(block)}. Choose "
                "another duration (--storm-duration) or step (--storm-step)."
            )
        # The storm holds all the known depths, whichever of them the table shows.
        durations = np.union1d(durations, [block, *known[known < total]])
        return durations[durations % block == 0]

    def _checked_period(self, period: float) -> float:
        if period not in self.table["period"].to_numpy():
            raise InputError(f"The table has no period of {period:g} years. Add it to the periods.")
        return period

    def name_of(self, station: str | None) -> str:
        """The full name of a station.

        :meta private:
        """
        names = self.stations.index
        if station is None and len(names) == 1:
            return names[0]
        name = station_called(str(station), [*names, *self.skipped])
        if name in names:
            return name
        if name in self.skipped:
            raise InputError(f"{name} was skipped. {self.skipped[name]}")
        raise InputError(
            f"Name one of the stations, {', '.join(names)}, or a latitude and longitude."
        )

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {}
        for row in self.headline.to_dict("records"):
            rows[row["station"]] = f"{row['depth']:.1f} mm"
            if np.isfinite(row["lower"]):
                rows[row["station"]] += f" ({row['lower']:.1f} to {row['upper']:.1f})"
        first = self.headline.iloc[0]
        what = f"{first['period']:g}-year depth in {spell_minutes(first['minutes'])}"
        return f"Design for {self._sites_in_words()}: the {what}, from {self.windows}", rows

    def _sites_in_words(self) -> str:
        if self.region is None:
            return counted(len(self.stations), "gauge")
        return f"{self.stations.index[0]} from {counted(len(self.region), 'gauge')}"

    def __repr__(self) -> str:
        return f"Design({self._sites_in_words()}, {len(self.skipped)} skipped)"
