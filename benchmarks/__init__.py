"""The commands behind the published tables and figures."""
