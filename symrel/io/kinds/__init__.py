"""One module for each kind of model file, with `KEYS`, `read` and `write`."""
