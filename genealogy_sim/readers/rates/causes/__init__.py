"""Deaths by cause, as counts, rates or shares, with a row or a column for each cause."""

from genealogy_sim.readers.rates.causes.figures import Options, read_causes

__all__ = ["Options", "read_causes"]
