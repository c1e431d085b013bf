"""Editor features, one a module: an `Analysis` and offsets go in, and plain data comes out."""
