"""Many designs of one study: sweeps and the search for the lightest, on a Dask cluster."""
