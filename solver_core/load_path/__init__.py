"""From a structure and its load to the equilibria on the way, and what happened there."""
