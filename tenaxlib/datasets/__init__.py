"""Real gauges' events, the paper's Aadorf record, and simulated records with a known truth."""

from tenaxlib.datasets.aadorf import (
    aadorf,
    aadorf_files,
    aadorf_is_cached,
    fetch_aadorf,
    published_model,
)
from tenaxlib.datasets.download import cache_folder, fetch
from tenaxlib.datasets.observed import observed_events, observed_gauges, observed_network
from tenaxlib.datasets.simulate import simulate_events, simulate_grid, simulate_record, stand_in

__all__ = [
    "aadorf",
    "aadorf_files",
    "aadorf_is_cached",
    "cache_folder",
    "fetch",
    "fetch_aadorf",
    "observed_events",
    "observed_gauges",
    "observed_network",
    "published_model",
    "simulate_events",
    "simulate_grid",
    "simulate_record",
    "stand_in",
]
