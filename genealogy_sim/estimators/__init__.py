"""From what a survey or a register counts, back to rates: r from sisters, fertility from order."""
