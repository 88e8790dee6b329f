"""Several independent types of storm, each with a model of its own (Marra et al. 2019).

G(x) = G_1(x) G_2(x) ...
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from tenaxlib._numerics.newton import invert
from tenaxlib.errors import FitError, InputError
from tenaxlib.errors.checks import Floats, Ints
from tenaxlib.events.durations import for_each
from tenaxlib.events.sample import Events, require_events, split_by_type
from tenaxlib.models.base import AnnualMaximumModel, Origin, annual_log_cdf, checked_family, shifted
from tenaxlib.models.integral import exceedance
from tenaxlib.models.smev import Smev
from tenaxlib.models.tenax import Tenax
from tenaxlib.models.validity import check_probabilities

_Change = float | Mapping[str, float]


@dataclass(frozen=True)
class MultiType(AnnualMaximumModel):
    """The year's maximum over independent types of storm: G(x) = G_1(x) G_2(x) ...

    Parameters
    ----------
    types : dict
        A model, such as `Smev` or `Tenax`, for each type. Its n counts that type's events only.

    Examples
    --------
    >>> fronts, showers = tx.Smev(1.0, 1.0, n=50), tx.Smev(2.0, 0.8, n=20)
    >>> both = tx.MultiType({"fronts": fronts, "showers": showers})
    >>> bool(np.isclose(both.cdf(8.0), fronts.cdf(8.0) * showers.cdf(8.0)))
    True
    """

    types: Mapping[str, AnnualMaximumModel]

    def __post_init__(self) -> None:
        models = self.types.values() if isinstance(self.types, Mapping) else []
        if not models or not all(isinstance(each, AnnualMaximumModel) for each in models):
            raise InputError("Give a dict with a model for each type, or use MultiType.fit(...).")
        object.__setattr__(self, "types", dict(self.types))

    @classmethod
    def fit(
        cls, events: Events, by: str | Mapping[str, Iterable[int]], each: Any = Smev, **options: Any
    ) -> Self:
        """Sort the events into types, and fit a model to each.

        Parameters
        ----------
        events : Events
            The ordinary events of one duration.
        by : str or dict
            A column of `events.table` that names each event's type, or the months of each
            season, as in {"summer": range(5, 11), "winter": [11, 12, 1, 2, 3, 4]}. A storm
            belongs to the month it ends in.
        each : type
            The class of each type's model, such as `Smev` or `Tenax`.
        **options
            For the model's `fit`. Each type has its own threshold, at the same quantile.

        Returns
        -------
        MultiType
            Its `types` hold the fitted model of each type.
        """
        require_events(events)
        family = checked_family(each)
        samples = split_by_type(events, by)
        models = for_each(samples, lambda name: family.fit(samples[name], **options))
        return cls(models).with_origin(Origin(events, options, findings=samples))

    def shifted(
        self, delta_mu: _Change = 0.0, sigma_factor: _Change = 1.0, n_factor: _Change = 1.0
    ) -> Self:
        """Return the model in another climate, by `Tenax.shifted` for each type.

        Each change is one number for all types, or a dict with a number for each.

        Parameters
        ----------
        delta_mu : float or dict
            The change in the events' mean temperature, in °C.
        sigma_factor : float or dict
            The factor on the spread of that temperature.
        n_factor : float or dict
            The factor on the number of events a year.

        Returns
        -------
        MultiType
            The shifted model.
        """
        changes = [delta_mu, sigma_factor, n_factor]
        if any(isinstance(each, Mapping) and set(each) != set(self.types) for each in changes):
            raise InputError(f"Give one number, or one for each of {', '.join(self.types)}.")

        def shift(name: str) -> AnnualMaximumModel:
            of_type = [each[name] if isinstance(each, Mapping) else each for each in changes]
            return shifted(self.types[name], *of_type)

        return type(self)(for_each(self.types, shift)).with_origin(self.origin)

    def shares(self, depth: float) -> pd.Series:
        """Return each type's share of the events that exceed a large depth.

        Parameters
        ----------
        depth : float
            The depth, in mm.

        Returns
        -------
        pandas.Series
            ln G_i / ln G for each type. The shares add up to 1.
        """
        if not 0 < self.cdf(float(depth)) < 1:
            raise InputError(f"A depth of {depth:g} mm is exceeded always or never. Give another.")
        depths = np.array([float(depth)])
        logs = pd.Series({name: _log_cdf_of(each, depths)[0] for name, each in self.types.items()})
        return logs / logs.sum()

    def _sum_of_logs(self, depths: Floats) -> Floats:
        return np.sum([_log_cdf_of(model, depths) for model in self.types.values()], axis=0)

    def _log_cdf(self, depths: Floats) -> Floats:
        total = self._sum_of_logs(depths)
        for model in self.types.values():
            if isinstance(model, Tenax):  # what matters is how rare the depth is for all types
                check_probabilities(model, total)
        return total

    def _return_levels(self, periods: Floats) -> Floats:
        alone = for_each(self.types, lambda name: self.types[name].return_level(periods))
        # The levels of all the types together lie above each type's own.
        return invert(self._sum_of_logs, periods, np.max(list(alone.values()), axis=0))

    @classmethod
    def return_levels_of(cls, models: Sequence[Self], periods: Floats) -> Floats:
        types = models[0].types
        replicates = {name: [model.types[name] for model in models] for name in types}

        def log_cdfs(depths: Floats) -> Floats:
            logs = [types[name].log_cdfs_of(replicates[name], depths) for name in types]
            return np.sum(logs, axis=0)

        alone = for_each(
            types, lambda name: types[name].return_levels_of(replicates[name], periods)
        )
        return invert(log_cdfs, periods, np.max(list(alone.values()), axis=0))

    def parameter_values(self) -> dict[str, float]:
        return {
            f"{name}_{parameter}": value
            for name, model in self.types.items()
            for parameter, value in model.parameters.items()
        }

    def refit(self, events: Events, counts: Ints) -> Iterator[Self | FitError]:
        samples = self.fitted_origin().findings
        refits = [model.refit(samples[name], counts) for name, model in self.types.items()]
        for results in zip(*refits, strict=True):
            models: dict[str, Any] = dict(zip(self.types, results, strict=True))
            failed = [name for name in models if isinstance(models[name], FitError)]
            if failed:
                yield FitError(f"For {failed[0]}: {models[failed[0]]}")
            else:
                yield type(self)(models)


def _log_cdf_of(model: AnnualMaximumModel, depths: Floats) -> Floats:
    """One type's ln G. TENAX's checks wait until it is known how rare each depth is for all."""
    if not isinstance(model, Tenax):
        return model.log_cdf(depths)
    chance, _ = exceedance(model, depths, least=1e-100)
    return annual_log_cdf(chance, model.n)
