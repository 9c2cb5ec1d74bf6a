"""Parameters in, Model out. Importing these loads no SciPy."""
