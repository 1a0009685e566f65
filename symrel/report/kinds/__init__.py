"""One module for each kind of model, which says what the commands show for it.

A module has `OPTIONS`, the optional fields of `Request` that it understands, and
`analysis(model, request)`. It may replace the defaults in `symrel.report.general` with its own
`derivation(model, request)`, `comparison(models, request)` and `system(model, request)`.
"""
