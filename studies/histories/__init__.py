"""Fatigue under measured loads: histories, their cycles at each node, and the years of service."""
