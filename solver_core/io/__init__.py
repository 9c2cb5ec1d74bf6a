"""Model and result files."""
