"""The lossless tree, and the error-recovering, incremental parser core that languages share."""
