"""What every kind of model shares: systems, components, indices, derivations, tables."""
