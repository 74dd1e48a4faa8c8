"""The solvers: a file for each, all meeting the interface in `base`."""
