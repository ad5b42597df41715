"""Many cases of one study: scenarios, sweeps, uncertainty and sensitivity."""
