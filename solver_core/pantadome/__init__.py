"""Planning and reporting the erection of a Pantadome from the marks on a finished dome."""
