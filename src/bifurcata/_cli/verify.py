"""`bifurcata verify`: audit papers."""

import argparse
import os

from bifurcata._cli.common import add_json, print_json, progress_bar
from bifurcata._errors import BifurcataError
from bifurcata._files import write_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "papers",
        nargs="*",
        metavar="PAPER",
        help="a built-in paper's name, or a claim file; none: all built-in papers",
    )
    add_json(parser)
    parser.add_argument("--all", action="store_true", help="list the claims that hold too")
    parser.add_argument("--html", metavar="FILE", help="also write the report as one web page")
    parser.add_argument(
        "--errata", metavar="FILE", help="also write the errors and their corrections as Markdown"
    )


def run(arguments: argparse.Namespace) -> int:
    from bifurcata._audit.api import verify
    from bifurcata._audit.errata import errata
    from bifurcata._audit.text_report import report

    _check_outputs(arguments)
    with progress_bar("Auditing") as progress:
        audit = verify(*arguments.papers, progress=progress)
    if arguments.html is not None:
        write_text(arguments.html, audit.html())
    if arguments.errata is not None:
        write_text(arguments.errata, errata(audit))
    if arguments.json:
        print_json(audit._json())
    else:
        print(report(audit, everything=arguments.all))
    return 0 if audit.passed else 1


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Fail before the audit and not after it, and never write over a claim file or a model file."""
    taken = [os.path.realpath(os.path.expanduser(paper)) for paper in arguments.papers]
    for flag, name in (("--html", arguments.html), ("--errata", arguments.errata)):
        if name is None:
            continue
        path = os.path.realpath(os.path.expanduser(name))
        if path in taken or name.lower().endswith(".toml"):
            raise BifurcataError(f"{flag} {name}: give the report a file name of its own")
        if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path)):
            raise BifurcataError(f"{flag} {name}: expected a file in a folder that exists")
        taken.append(path)
