"""Reports and notes in a panel, each note with the button that deals with it."""

import textwrap
from collections.abc import Iterable
from typing import Any

from ..scene.session import PLAIN, SESSION

_SLACK_OFFERED = 0.05


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """Text wrapped to the sidebar's width."""
    pixels = context.region.width / context.preferences.system.ui_scale if context.region else 280
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(textwrap.wrap(text, max(int((pixels - 56 - 26 * (icon != "NONE")) / 5.5), 12))):
        column.label(text=line, icon=icon if number == 0 or icon == "NONE" else "BLANK1")


def draw_messages(layout: Any, context: Any, messages: Iterable[Any]) -> None:
    """Each message has a `text`, and a `code` unless it is a line of the report."""
    placed = {note.code for note in SESSION.notes_on(context.object.data) if note.nodes or note.edges}
    for message in messages:
        if not message.code:
            paragraph(layout, context, message.text)
            continue
        box = layout.box()
        paragraph(box, context, message.text, "INFO" if message.code in PLAIN else "ERROR")
        row = box.row(align=True)
        if message.code == "taut":
            button = row.operator("pantaform.solve", text=f"Give {_SLACK_OFFERED:.0%} Slack")
            button.analysis, button.slack = "SETTLE", _SLACK_OFFERED
        if message.code in ("coincident", "zero_length"):
            row.operator("pantaform.weld")
        if message.code in placed:
            row.operator("pantaform.select_place").code = message.code
