"""Private Jinja templates. They substitute and loop over printed strings, and decide nothing."""

from functools import cache
from pathlib import Path

import jinja2

__all__: list[str] = []


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        autoescape=jinja2.select_autoescape(["html.j2"]),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(template: str, /, **context: object) -> str:
    return _environment().get_template(template).render(context)
