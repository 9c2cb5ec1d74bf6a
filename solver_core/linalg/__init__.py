"""The one place that factorises, counts rank and finds modes."""
