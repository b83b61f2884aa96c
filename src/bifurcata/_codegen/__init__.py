"""From a derivation to a compiled module: lower to operations, schedule, render, compile and cache."""
