"""The drawing behind `bifurcata.plot`, and the papers' figures."""
