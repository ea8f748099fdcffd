"""Sweden's registers of kin in 2017, beside the classical model and ours."""
