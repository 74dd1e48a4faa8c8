"""Set-up, the refresh of saved outputs, and the benchmark."""
