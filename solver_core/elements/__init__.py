"""The mechanics of single elements: arrays in, arrays out."""
