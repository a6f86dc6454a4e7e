"""The report as one HTML file that needs nothing else."""

import base64

import jinja2

from hfodesk.files import resource_path
from hfodesk.reporting.figures import picture
from hfodesk.reporting.items import ResultTable, Text
from hfodesk.reporting.report.document import Report


def render(report: Report) -> bytes:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.tests["text"] = lambda item: isinstance(item, Text)
    environment.tests["table"] = lambda item: isinstance(item, ResultTable)
    environment.filters["png"] = lambda item: base64.b64encode(picture(item, "png")).decode()
    template = environment.from_string(resource_path("report.html").read_text("utf-8"))
    return template.render(report=report).encode()
