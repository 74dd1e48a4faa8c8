"""Every speed, memory and back-test figure in the docs. Each part prints its table."""
