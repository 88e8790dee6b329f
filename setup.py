"""Ship the data folder inside `studies`, so that a chapter runs wherever it is saved.

pyproject.toml holds everything else; it cannot both find packages and add one.
"""

from setuptools import find_packages, setup

# The recipes rebuild the tables from the raw records, which only a checkout can do.
PACKAGES = find_packages(include=["tenaxlib*", "studies*"], exclude=["studies.recipes"])

setup(
    packages=[*PACKAGES, "studies.data"],
    package_dir={"studies.data": "data"},
)
