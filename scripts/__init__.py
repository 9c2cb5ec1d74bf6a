"""The work behind build.py's commands."""
