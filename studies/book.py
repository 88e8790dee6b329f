"""What all chapters share: the tables, the credits and the figure style."""

import textwrap
import warnings

import matplotlib.pyplot as plt
import pandas as pd
from IPython import get_ipython

import tenaxlib as tx
from tenaxlib.plots import STYLE

from .example import OBSERVED
from .tables import table

__all__ = ["OBSERVED", "show", "table"]

PUBLISHED = "Computed from the published Aadorf parameters"
SIMULATED = "Simulated data, not observed rain"
METEOSWISS = "Observed at Aadorf, 1981-2018 (MeteoSwiss)"
DIGITISED = "Aadorf, 1981-2018 (MeteoSwiss); temperatures digitised from pyTENAX's figures"
GOERLITZ = "Observed at Görlitz, 1993-2020 (rain: DWD; temperature: DWD through ECA&D)"
RIO = "Observed in Rio de Janeiro, 2003-2021 (Alerta Rio)"
INMET = "Observed in Santa Catarina, 2009-2024 (INMET)"
BRIZE_NORTON = "Observed at Brize Norton, 1981-2020 (Met Office, Open Government Licence 3)"
KNMI = "Observed in the Netherlands, 2011-2024 (KNMI)"


def show(source: str) -> None:
    """Write the source of its data under the current figure, and show it."""
    plt.gcf().text(1, 0, source, ha="right", va="top", fontsize=8.5, color="0.3")
    plt.show()


def _print_warning(message: Warning | str, category: type[Warning], *_: object) -> None:
    print(textwrap.fill(f"{category.__name__}: {message}", 88, subsequent_indent="  "))


if get_ipython():
    # The library's warnings are part of the lesson. Any other warning is a fault in the chapter.
    warnings.showwarning = _print_warning  # type: ignore[assignment]
    warnings.simplefilter("always", tx.TenaxWarning)
    warnings.simplefilter("error", RuntimeWarning)
    get_ipython().run_line_magic("matplotlib", "inline")
    pd.set_option("display.max_rows", 500, "display.max_columns", 50, "display.width", 200)
    pd.set_option("display.max_colwidth", None)
    plt.rcParams.update(STYLE)
    plt.rcParams.update(
        {"figure.constrained_layout.use": True, "figure.dpi": 110, "figure.figsize": (6.8, 4.0)}
    )
