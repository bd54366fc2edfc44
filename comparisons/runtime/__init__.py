"""What commands need from the machine: whole files, caches, worker processes and Dask."""
