"""A pedigree in other programs' formats. Each writer takes one part at a time."""
