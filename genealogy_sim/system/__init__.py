"""Files, memory and progress bars, which any layer may use."""
