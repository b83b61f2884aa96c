"""Long-run dynamics: orbit diagrams, attractors, scans and the search for counterexamples."""
