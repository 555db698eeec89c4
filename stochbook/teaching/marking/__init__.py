"""Checking what students hand in against the key.

`run` takes the steps in turn. `unpacking` finds the files, `contents` reads each as a sheet or a
notebook, and `collecting` finds its student. `scoring` decides which file counts, and `lines`
judges each answer. `tables`, `gradebook`, `feedback` and `summary` write the outcome.
"""
