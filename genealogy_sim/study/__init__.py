"""A study: its config, its shards, their comparison with the theory, and its output folder."""
