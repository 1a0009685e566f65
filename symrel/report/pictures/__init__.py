"""Pictures, drawn with matplotlib. Only `catalogue` may be imported without it."""
