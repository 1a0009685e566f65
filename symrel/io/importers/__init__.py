"""Other programs' files. Each reader fills an `Inventory`, and `assembly` makes it a model."""
