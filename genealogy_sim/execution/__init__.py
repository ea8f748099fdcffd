"""Tasks in order, on threads, processes or Dask, with checkpoints. It knows no demography."""
