"""The book on a web server, which reruns a chapter from its own page."""
