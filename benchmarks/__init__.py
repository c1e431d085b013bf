"""Times the real server over standard input and output. Run it with `make bench`."""
