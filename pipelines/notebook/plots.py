"""Plotly figures of results, in the report's colours."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from pipelines.report.charts import BLUE, GREY, ORANGE, VERMILION, label, line_style

_PANEL_HEIGHT = 300


def outcomes(title: str, panels: Mapping[str, pd.DataFrame], sign: float) -> go.Figure:
    """Rows of forecast_outcomes, as the market's returns. `sign` turns a loss into one."""
    figure = make_subplots(len(panels), shared_xaxes=True, subplot_titles=[*map(label, panels)])
    for row, own in enumerate(panels.values(), 1):
        traces = (
            ("Return", own, "loss", {"line": {"color": GREY, "width": 1}}),
            ("VaR", own, "var", {"line": {"color": BLUE, "width": 1.5}}),
            ("ES", own, "es", {"line": {"color": ORANGE, "width": 1.5}}),
            ("Breach", own[own["breach"].fillna(False)], "loss", {"marker": {"color": VERMILION}}),
        )
        for name, days, column, style in traces:
            trace = go.Scatter(
                x=days["outcome_date"],
                y=sign * days[column],
                name=name,
                legendgroup=name,
                showlegend=row == 1,
                mode="markers" if "marker" in style else "lines",
                **style,
            )
            figure.add_trace(trace, row=row, col=1)
    figure.update_yaxes(tickformat="~%", hoverformat=".2%")
    return _laid_out(figure, title, len(panels))


def lines(title: str, frame: pd.DataFrame, unit: str) -> go.Figure:
    figure = go.Figure(
        [
            go.Scatter(x=frame.index, y=values, name=label(name), line=line_style(position))
            for position, (name, values) in enumerate(frame.items())
        ]
    )
    return _laid_out(figure.update_yaxes(title=unit, hoverformat=".3f"), title, 1)


def _laid_out(figure: go.Figure, title: str, panels: int) -> go.Figure:
    return figure.update_layout(
        title=label(title),
        template="simple_white",
        hovermode="x unified",
        showlegend=True,
        height=130 + _PANEL_HEIGHT * panels,
    )
