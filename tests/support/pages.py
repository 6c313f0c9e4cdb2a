"""Reads a report's page as its reader would."""

import base64
import json
import re
import zlib
from html import unescape

import numpy as np
import pandas as pd


def part(page, name):
    return re.search(f'<section id="{name}">.*?</section>', page, re.S).group()


def words(markup):
    return " ".join(unescape(re.sub("<[^>]*>", " ", markup)).split())


def table(markup, title):
    """The rows of the first table whose title begins so."""
    body = re.search(f'<table aria-label="{title}.*?</thead>(.*?)</table>', markup, re.S).group(1)
    rows = re.findall("<tr.*?</tr>", body, re.S)
    return [[words(cell) for cell in re.findall("<td.*?</td>", row, re.S)] for row in rows]


def figures(markup):
    found = re.findall('aria-label="([^"]*)"[^>]*data-figure="([^"]*)"', markup)
    return {unescape(k): json.loads(zlib.decompress(base64.b64decode(v))) for k, v in found}


def series(figure, name):
    """The first trace of this name."""
    trace = next(trace for trace in figure["data"] if trace["name"] == name)
    days = pd.to_datetime(np.cumsum(figure["day_steps"]), unit="D")
    return (pd.Series(trace["y"], days, dtype=float) / trace["scale"]).dropna()


def titled(markup, start):
    return next(figure for title, figure in figures(markup).items() if title.startswith(start))


_A4_LESS_MARGINS = int((210 - 2 * 12) / 25.4 * 96)  # Letter is wider.
_CROPPED = """() => [...document.querySelectorAll("body :is(p, li, h3, td, th, .tile, .main-svg)")]
    .filter((one) => one.checkVisibility())
    .filter((one) => {
        const box = (one.closest(".rows, figure") ?? document.body).getBoundingClientRect();
        const { left, right } = one.getBoundingClientRect();
        const spills = one instanceof HTMLElement && one.scrollWidth > one.clientWidth + 1;
        return spills || left < -1 || right > Math.min(box.right, innerWidth) + 1;
    })
    .map((one) => one.outerHTML.slice(0, 120))"""


def start_printing(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.set_viewport_size({"width": _A4_LESS_MARGINS, "height": 1000})
    page.emulate_media(media="print")


def cropped(page):
    """Whatever a browser shows that runs out of its place, or off the page."""
    return page.evaluate(_CROPPED)
