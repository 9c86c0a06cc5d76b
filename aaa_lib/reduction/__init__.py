"""The front door: `reduce` and `describe`, for plants of every supported kind."""
