"""Timings. As a regular package it wins over the stray `benchmarks` that pyarrow 17 installs."""
