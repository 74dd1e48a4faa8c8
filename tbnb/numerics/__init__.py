"""What follows from a model in numbers: thresholds, equilibria, runs, sensitivity and fits."""
