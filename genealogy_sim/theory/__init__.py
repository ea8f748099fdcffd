"""Exact values. Nothing here may use the simulator: each is the check of the other."""
