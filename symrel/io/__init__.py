"""Model files, and other programs' files, in and out."""
