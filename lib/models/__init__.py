"""The mathematics, one process per file. NumPy and SciPy only: no files, no plots."""
