"""Plotly figures as plain data, packed small. page.js unpacks and draws them."""

import base64
import html
import json
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pipelines.report.blocks import Chart

# Okabe and Ito's palette for colour-blind readers, less its yellow, which is faint on white.
BLUE, ORANGE, VERMILION, GREY = "#0072b2", "#e69f00", "#d55e00", "#9aa5b1"
_COLOURS = (BLUE, ORANGE, "#009e73", "#cc79a7", "#56b4e9", VERMILION, "#1f2933")
_BAND = "rgba(0, 114, 178, 0.15)"
_DASHES = ("solid", "dot", "dash")
# Both are light enough at every point for black figures.
_SEQUENTIAL = [[0, "#eef4f9"], [1, "#2388c4"]]
_DIVERGING = [[0, VERMILION], [0.5, "#f5f5f5"], [1, "#2388c4"]]
_ROW_HEIGHT = 22

Trace = dict[str, Any]


def over_time(
    title: str,
    dates: pd.Index,
    traces: Sequence[Trace],
    axis: Mapping[str, Any],
    height: int = 340,
    has_periods: bool = False,
) -> Chart:
    """Every trace has a value for each date."""
    days = pd.DatetimeIndex(dates).to_numpy("datetime64[D]").astype(int)
    layout = {"xaxis": {"type": "date", "hoverformat": "%Y-%m-%d"}, "yaxis": axis}
    figure = {
        "day_steps": np.diff(days, prepend=0).tolist(),
        "data": traces,
        "layout": layout | {"hovermode": "x unified"},
    }
    return Chart(title, _packed(figure), height, has_periods=has_periods)


def lines(title: str, frame: pd.DataFrame, axis: Mapping[str, Any], height: int = 340) -> Chart:
    """A line for each column. The same columns get the same colours in every chart."""
    return over_time(title, frame.index, line_traces(frame), axis, height)


def line_traces(frame: pd.DataFrame) -> list[Trace]:
    traces = []
    for position, (name, values) in enumerate(frame.items()):
        mode = "lines" if values.count() > 1 else "markers"
        traces.append(
            trace(str(name), values, mode=mode, line=line_style(position), connectgaps=True)
        )
    return traces


def returns_and_risk(title: str, returns: pd.Series, risk: pd.DataFrame) -> Chart:
    """A book's returns as dots, with a line for each model's forecast."""
    dots = trace("Return", returns, mode="markers", marker={"color": GREY, "size": 3})
    traces = [dots, *line_traces(risk)]
    return over_time(title, returns.index, traces, axis("Of the book's value", ".2%"), height=400)


def curves(
    title: str,
    points: Mapping[str, pd.Series] | pd.DataFrame,
    x_axis: Mapping[str, Any],
    y_axis: Mapping[str, Any],
    mode: str = "lines",
    band: pd.DataFrame | None = None,
) -> Chart:
    """Each series against its index, which holds numbers. `mode` is Plotly's, such as markers.

    The area between the two columns of `band` is shaded.
    """
    data = [] if band is None else [_shaded(band.dropna())]
    for position, (name, values) in enumerate(points.items()):
        known = values[np.isfinite(values.to_numpy(float, na_value=np.nan))]
        x, y = ([float(f"{number:.5g}") for number in numbers] for numbers in (known.index, known))
        line = line_style(position)
        style = {"mode": mode, "line": line, "marker": {"color": line["color"]}}
        data.append({"name": label(name), "x": x, "y": y} | style)
    layout = {"xaxis": x_axis, "yaxis": y_axis, "showlegend": True}
    return Chart(title, _packed({"data": data, "layout": layout}), 360)


def _shaded(band: pd.DataFrame) -> Trace:
    outline = pd.concat([band.iloc[:, 0], band.iloc[::-1, 1]]).round(5)
    style = {"mode": "none", "fill": "toself", "fillcolor": _BAND, "hoverinfo": "skip"}
    return {"name": "Band", "x": outline.index.tolist(), "y": outline.tolist()} | style


def line_style(position: int) -> dict[str, Any]:
    turn, colour = divmod(position, len(_COLOURS))
    return {"color": _COLOURS[colour], "dash": _DASHES[turn % len(_DASHES)], "width": 1.5}


def trace(name: str, values: pd.Series, digits: int = 4, **style: Any) -> Trace:
    """A typical value keeps this many digits. Whole numbers pack far smaller than floats."""
    numbers = values.to_numpy(float, na_value=np.nan)
    known = np.isfinite(numbers)
    sizes = np.abs(numbers[known & (numbers != 0)])
    typical = max(np.median(sizes), sizes.max() / 1e6) if sizes.size else 1.0
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(typical)))
    whole = np.rint(np.where(known, numbers, 0) * scale).astype(np.int64).astype(object)
    whole[~known] = None
    return {"name": label(name), "y": whole.tolist(), "scale": scale} | style


def axis(title: str, form: str, **more: Any) -> dict[str, Any]:
    """`form` is a d3 format, such as .1%."""
    ticks = "~%" if form.endswith("%") else "~g"
    return {
        "title": {"text": title, "standoff": 10},
        "tickformat": ticks,
        "hoverformat": form,
    } | more


def log_axis(title: str) -> dict[str, Any]:
    """Ticks at 1, 2 and 5 of each power of ten, since Plotly's own run into each other."""
    return axis(title, ".3f", type="log", dtick="D2")


def bars(title: str, values: Mapping[str, float], unit: str, form: str) -> Chart:
    """Horizontal, the first on top. Values below zero take another colour."""
    bar = {
        "type": "bar",
        "orientation": "h",
        "x": list(values.values()),
        "y": [label(name) for name in values],
        "marker": {"color": [ORANGE if value < 0 else BLUE for value in values.values()]},
        "hovertemplate": f"%{{y}}: %{{x:{form}}}<extra></extra>",
    }
    layout = {
        "xaxis": axis(unit, form, showgrid=True),
        "yaxis": _categories(autorange="reversed"),
        "showlegend": False,
    }
    return Chart(title, _packed({"data": [bar], "layout": layout}), 80 + _ROW_HEIGHT * len(values))


def heat_map(
    title: str, frame: pd.DataFrame, unit: str, form: str, top: float | None = None
) -> Chart:
    """Colours run from zero to `top`, by default the largest value. A missing value is blank."""
    values = frame.to_numpy(float, na_value=np.nan)
    known = np.isfinite(values)
    top = top or float(np.abs(values[known]).max(initial=0)) or 1.0
    is_signed = bool((values[known] < -1e-6).any())
    cells = {
        "type": "heatmap",
        "z": np.where(known, values.round(5), np.array(None)).tolist(),
        "x": [label(name) for name in frame.columns],
        "y": [label(name) for name in frame.index],
        "zmin": -top if is_signed else 0,
        "zmax": top,
        "colorscale": _DIVERGING if is_signed else _SEQUENTIAL,
        "colorbar": {
            "title": {"text": unit, "side": "right"},
            "tickformat": "~%" if form.endswith("%") else "~g",
            "thickness": 10,
            "outlinewidth": 0,
        },
        "xgap": 2,
        "ygap": 2,
        "hoverongaps": False,
        "hovertemplate": f"%{{y}}, %{{x}}: %{{z:{form}}}<extra></extra>",
    }
    has_room = frame.shape[1] <= 14
    if has_room:
        cells |= {"texttemplate": f"%{{z:{form}}}", "textfont": {"size": 11, "color": "black"}}
    layout = {"xaxis": _categories(side="top"), "yaxis": _categories(autorange="reversed")}
    return Chart(
        title,
        _packed({"data": [cells], "layout": layout}),
        height=max(200, 90 + _ROW_HEIGHT * len(frame)),
        least_width=190 + frame.shape[1] * (44 if has_room else 18),
    )


def _categories(**more: Any) -> dict[str, Any]:
    return {
        "type": "category",
        "dtick": 1,
        "ticks": "",
        "showgrid": False,
        "fixedrange": True,
    } | more


def label(name: object) -> str:
    """Plotly reads tags in its labels, and fills in %{...}."""
    return html.escape(str(name), quote=False).replace("%{", "&#37;{")


def _packed(figure: Mapping[str, Any]) -> str:
    text = json.dumps(figure, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode(), level=3)).decode()
