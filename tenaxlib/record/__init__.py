"""A checked `Record`, and the one set of checks for a file, a Series and a grid's cell."""
