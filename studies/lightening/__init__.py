"""Topology optimisation of one body, to a shape that is judged as any other part is."""
