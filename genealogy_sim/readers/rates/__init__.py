"""Tables by age into mortality, fertility and other schedules."""
