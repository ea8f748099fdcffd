"""Kinship microsimulation, checked against the exact formulas."""
