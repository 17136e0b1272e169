"""A frame as arrays: one compatibility matrix, one member diagram, one yield surface."""
