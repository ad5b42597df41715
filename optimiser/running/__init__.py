"""Running many cases: here, in local processes or on a Dask cluster, and keeping them on disk."""
