"""Adult mortality from what respondents say of their parents and siblings."""
