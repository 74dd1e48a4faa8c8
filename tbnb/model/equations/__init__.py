"""Differential equations, as a file gives them, and the flows that add up to them."""
