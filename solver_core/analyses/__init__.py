"""One module for each analysis. Each has `steps(model, **options)`, and `table` lists them."""
