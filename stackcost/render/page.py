"""A document as one self-contained web page."""

from __future__ import annotations

import base64
import textwrap
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Undefined
from markupsafe import Markup

from stackcost.problems import printable
from stackcost.render.document import Chart, Document, shown

_A4_POINTS = 740  # of height, within the margins


def page(document: Document) -> bytes:
    return rendered("page.html", document=document, image=_image, zoom=_zoom(document)).encode()


def rendered(template: str, **values: object) -> str:
    """A template of this folder, in which every text is escaped."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        finalize=lambda value: value if isinstance(value, Undefined | Markup) else printable(str(value)),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(shown=shown, **values)


def _zoom(document: Document) -> str:
    """The scale at which a cover still fits one sheet of A4, from its height in points with a wide font."""
    if not document.has_cover:
        return "1"

    def lines(text: str, width: int) -> int:
        return len(textwrap.wrap(text, width)) or 1

    height = 110 + 23 * lines(document.title, 48) + 13 * lines(document.subtitle, 98)
    height += sum(5 + 13 * lines(text, 90) for text in (*document.answer, *document.warnings))
    for table in document.sections[0].tables:
        height += 42 + sum(4 + 12 * lines(shown(row[0]), 46) for row in table.rows)
    return f"{min(1, _A4_POINTS / height):.2f}"


def _image(chart: Chart) -> str:
    """In an image element, nothing within an SVG can run or reach the page."""
    from stackcost.render.pictures import picture

    return "data:image/svg+xml;base64," + base64.b64encode(picture([chart], "svg")).decode()
