"""Structure functions, and the methods that solve them."""
