"""`bifurcata export`: write a model's Cython as a package."""

import argparse
import shlex

from bifurcata._cli.common import add_model, load_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("-o", "--output", metavar="FOLDER", required=True, help="the folder to write in")
    parser.add_argument("--name", help="the package's name; by default the model's")


def run(arguments: argparse.Namespace) -> int:
    from bifurcata._export import builds_alone, export

    package = export(load_model(arguments), arguments.output, name=arguments.name)
    print(f"Wrote the package {package}")
    if builds_alone(package):
        print(f"To compile and install it: pip install {shlex.quote(str(package.parent.absolute()))}")
    else:
        print(f"{package / '_extensions.py'} tells how to compile it from your own setup.py")
    return 0
