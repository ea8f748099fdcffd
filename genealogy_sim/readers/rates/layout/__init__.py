"""Where a table by age has its ages, years, sexes and measures, whatever it is a table of."""
