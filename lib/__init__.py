"""The helper package of stochbook."""
