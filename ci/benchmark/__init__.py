"""Every speed, memory and back-test figure in docs/benchmark.md. Each part prints its table."""
