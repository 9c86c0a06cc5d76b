"""The approximation and reduction algorithms."""
