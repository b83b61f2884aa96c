"""Derive the built-in models, write and compile generated/, and check them against the papers."""

import argparse
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    only = parser.add_mutually_exclusive_group()
    only.add_argument(
        "--check", action="store_true", help="change nothing; fail unless generated/ is current"
    )
    only.add_argument("--compile", action="store_true", help="only compile generated/ as it is")
    arguments = parser.parse_args()

    # Work on this checkout, whatever is installed and whether or not it has the symlinks.
    sys.path.insert(0, str(ROOT / "src"))
    import bifurcata

    bifurcata.__path__.append(str(ROOT))
    try:
        return check() if arguments.check else build(compile_only=arguments.compile)
    except bifurcata.BifurcataError as error:
        print(f"build.py: {error}", file=sys.stderr)
    except ModuleNotFoundError as error:
        print(f"build.py: {error}; `make` installs what the build needs, and runs it", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1


def check() -> int:
    from bifurcata._build.stages import Checkout

    faults = Checkout(ROOT).faults()
    print("\n".join([*faults, "Run `python build.py` to mend this."]) if faults else "generated/ is current.")
    return 1 if faults else 0


def build(*, compile_only: bool) -> int:
    from bifurcata._build.stages import Checkout
    from bifurcata._cli.common import print_table

    checkout = Checkout(ROOT)
    if compile_only:
        checkout.compile()
        return 0
    checkout.generate()
    checkout.compile()
    rows = checkout.examples()
    print("\nThe papers' examples. They print no value of L, k1 or k2.\n")
    print_table(rows, indent="  ")
    print(flush=True)
    print(checkout.audit())
    return 0


if __name__ == "__main__":
    if __spec__ is not None:
        sys.exit("`python -m build` finds this project's build.py here. For a wheel, run `pip wheel .`")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(main())
