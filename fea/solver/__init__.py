"""The fast solver: a matrix-free operator under multigrid-preconditioned Krylov methods."""
