"""What the analyses share: a model's freedoms, loads and linkage, and the solvers that work on them."""
