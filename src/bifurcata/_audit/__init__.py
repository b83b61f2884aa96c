"""Judge a paper's claims against the derivation. `api` is the way in."""
