"""Building blocks: models, support points, weights, peak gains, Gramians and norms."""
