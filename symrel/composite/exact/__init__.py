"""The exact method: a decision diagram built once, and walked in any number system."""
