"""A config's tables, and making a scenario of them."""
