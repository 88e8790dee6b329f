"""Return levels over a grid: the method in every cell, through xarray and Dask.

`fitting` checks the request, `tiles` gives the cells to Dask, `cell` fits one of them, and `output`
makes the Dataset. The command also needs `files` to open its input, and `staging` to copy it.
"""
