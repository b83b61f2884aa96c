"""What every compiled model shares: batches, threads and the drivers in `c/`.

It imports NumPy and nothing heavier, and only by relative paths, since `bifurcata export` copies it.
"""
