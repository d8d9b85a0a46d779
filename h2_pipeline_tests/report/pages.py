"""A report as a tree to search, and as a page in a browser."""

import json
from contextlib import contextmanager
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

from h2_pipeline.report.page import write_report

MINUS, DASH, ARROW = "\N{MINUS SIGN}", "\N{EN DASH}", "\N{RIGHTWARDS ARROW}"
_UNCLOSED = {"meta", "link", "input"}


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attrs):
        self.tree.start(tag, {name: value or "" for name, value in attrs})
        if tag in _UNCLOSED:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        self.tree.end(tag)

    def handle_data(self, data):
        self.tree.data(data)


def report_of(warehouse, *scenarios):
    """Writes `report.html` beside the warehouse's other files, and returns its root element."""
    file = warehouse.folder / "report.html"
    write_report(warehouse, file, scenarios)
    parser = _Parser()
    parser.feed(file.read_text(encoding="utf-8"))
    return parser.tree.close()


def text(element):
    return " ".join(" ".join(element.itertext()).split())


def figure(within, name):
    return text(within.find(f".//*[@data-figure='{name}']"))


def table(within, name):
    return [[text(cell) for cell in row] for row in within.findall(f".//*[@data-table='{name}']/tbody/tr")]


def chart(within, name):
    return json.loads(within.find(f".//figure[@data-chart='{name}']/script").text)


def traces(within, name, values="y"):
    return {trace.get("name"): trace[values] for trace in chart(within, name)["data"]}


def cautions(within):
    return [text(note[0]) for note in within.findall(".//p[@role='note']")]


@contextmanager
def opened(browser, file, width=1200):
    """Fails if the page logs anything, throws, opens a dialog or asks for any other address."""
    page, trouble = browser.new_page(viewport={"width": width, "height": 900}), []
    page.set_default_timeout(180_000)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == file.as_uri() or trouble.append(request.url))
    page.context.set_offline(True)
    try:
        page.goto(file.as_uri())
        yield page
    finally:
        page.close()
    assert trouble == []
