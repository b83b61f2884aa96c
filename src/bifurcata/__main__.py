"""`python -m bifurcata` is the `bifurcata` command."""

from bifurcata._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
