"""A module or a `Layout` for each provider. See docs/adding-a-layout.md."""

from typing import Any

from tenaxlib.io.providers import dwd, gsdr, knmi, meteoswiss, models, noaa, research, services

# Tried in this order. Those that are recognised by their table, and not their text, come last.
LAYOUTS: tuple[Any, ...] = (
    models,
    gsdr,
    noaa.USCRN,
    noaa.LCD,
    noaa.IEM,
    services.INMET,
    services.CEMADEN,
    research.ECAD,
    research.FLUXNET,
    research.MID_STEP,
    noaa.VERSION_2,
    noaa.DSI_3240,
    noaa.ONLINE,
    research.HOBO,
    research.SWMM,
    services.MIDAS,
    research.POWER,
    services.USGS,
    meteoswiss,
    dwd,
    knmi,
)
