"""Tables of people into pedigrees."""
