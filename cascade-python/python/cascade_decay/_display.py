"""A decay table as text, as HTML and as a pandas frame."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas

    from .results import Numbers
    from .table import Table, TableChannel

HEADINGS = ("daughters", "branching ratio", "width / GeV", "error / GeV", "corrections")


def text(table: Table) -> str:
    rows = [HEADINGS, *map(_cells, table.channels)] if table.channels else []
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, sizes)).rstrip() for row in rows]
    return "\n".join([_title(table), *lines, *([f"  note: {table.note}"] if table.note else [])])


def html(table: Table) -> str:
    def row(tag: str, cells: tuple[str, ...]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    head = f"<caption>{escape(_title(table))}</caption><thead>{row('th', HEADINGS)}</thead>"
    body = "".join(row("td", _cells(channel)) for channel in table.channels)
    notes = "".join(f"<p>Warning: {escape(warning)}</p>" for warning in table.warnings)
    notes += f"<p>Note: {escape(table.note)}</p>" if table.note else ""
    return f"<table>{head}<tbody>{body}</tbody></table>{notes}"


def _title(table: Table) -> str:
    points = np.size(table.width.value)
    parts = [
        f"{table.particle}: width {_span(table.width.value, '.6g')} GeV",
        f"lifetime {_span(table.lifetime, '.4e')} s",
        f"at {points} points" if np.ndim(table.width.value) else "",
        f"{len(table.failures)} failed" if table.failures else "",
        "" if np.all(table.complete) else "incomplete",
    ]
    return ", ".join(part for part in parts if part)


def _cells(channel: TableChannel) -> tuple[str, ...]:
    daughters = " ".join(channel.daughters) + (" (off shell)" if np.any(channel.off_shell) else "")
    width = channel.width
    numbers = _span(channel.branching_ratio, ".5e"), _span(width.value, ".5e"), _span(width.error, ".0e")
    return daughters, *numbers, ", ".join(channel.corrections)


def _span(numbers: Numbers, form: str) -> str:
    """A number, or the least and the largest of many."""
    known = np.ravel(numbers)[~np.isnan(np.ravel(numbers))]
    if known.size == 0:
        return "nan"
    return " to ".join(dict.fromkeys(format(end, form) for end in (known.min(), known.max())))


def frame(table: Table) -> pandas.DataFrame:
    import pandas

    shape = np.shape(table.width.value)
    channels = table.channels

    def column(entries: list[Any]) -> Any:
        """Point by point, the entry of each channel."""
        return np.array([np.broadcast_to(entry, shape).ravel() for entry in entries]).T.ravel()

    columns = [(name, column([values] * len(channels))) for name, values in table.parameters.items() if shape]
    columns += [
        ("daughters", column([" ".join(channel.daughters) for channel in channels])),
        ("branching_ratio", column([channel.branching_ratio for channel in channels])),
        ("width", column([channel.width.value for channel in channels])),
        ("error", column([channel.width.error for channel in channels])),
        ("off_shell", column([channel.off_shell for channel in channels])),
        ("corrections", column([", ".join(channel.corrections) for channel in channels])),
    ]
    for name in table.derivatives:
        columns.append((f"d_width/d_{name}", column([channel.derivatives[name] for channel in channels])))
        columns.append((f"d_ratio/d_{name}", column([channel.ratio_derivatives[name] for channel in channels])))
    # A parameter may be called `width`, so the names are no keys.
    result = pandas.DataFrame(dict(enumerate(values for _, values in columns)))
    return result.set_axis([name for name, _ in columns], axis="columns")
