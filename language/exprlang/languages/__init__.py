"""The seam that features know a language by, the registry, and one folder a language."""
