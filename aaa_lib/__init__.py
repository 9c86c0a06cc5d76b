"""AAA model reduction for MIMO state-space systems."""
