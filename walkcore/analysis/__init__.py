"""What a plan means: walking times, curves and comparisons."""
