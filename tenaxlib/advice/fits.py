"""The question that every TENAX fit is asked: is its scaling rate one that warming could cause?"""

import contextlib
from typing import TYPE_CHECKING

from tenaxlib.errors import FitError, FitWarning, quietly, warn

if TYPE_CHECKING:
    from tenaxlib.models.tenax import Tenax

# Per °C. The air's capacity for vapour grows by 7 %, and the upper limit is about three times that.
LOWEST_RATE = 0.0
HIGHEST_RATE = 0.2


def question_scaling(model: "Tenax") -> None:
    doubt = None
    # A model may have no 10-year depth. Whoever asks for one is told why.
    with contextlib.suppress(FitError), quietly():
        doubt = doubt_about_scaling(model)
    if doubt:
        warn(FitWarning, doubt)


def doubt_about_scaling(model: "Tenax") -> str | None:
    found = f"The scaling rate is {100 * model.scaling_rate:+.1f} % per °C"
    if model.scaling_rate < LOWEST_RATE:
        return (
            f"{found}. A negative rate makes warming weaken the downpours. It is common in the "
            "tropics and in dry summers, where cloud and rain cool the air and the hottest days "
            "lack moisture. Try the dew point (--covariate dew-point), and do not project with "
            "this fit."
        )
    if model.scaling_rate <= HIGHEST_RATE:
        return None
    remedy = (
        "Temperature may stand in for the season or the kind of storm. Check its unit, fit one "
        "season (--season)"
    )
    if model.magnitude.b and model.fitted_origin().choices["b"] != "prior":
        remedy = "One record knows b poorly. Use b='prior' (--b prior)"
    return (
        f"{found}, which is implausible: the air's capacity for vapour grows by 7 %. {remedy}, "
        "and do not project with this fit."
    )
