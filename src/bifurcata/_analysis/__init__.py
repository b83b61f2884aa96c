"""Find a model's fixed points and cycles, follow them in a parameter, and locate their bifurcations."""
