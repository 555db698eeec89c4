"""Runs notebooks and builds the book from them. Notebooks never import this."""
