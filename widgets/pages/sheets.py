"""A page with more settings than can be built at once, shown a sheet at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from drivers.model.device import Device, Page
from drivers.model.param import Param
from translations import tr
from widgets import theme
from widgets.extras import Extras
from widgets.inputs import ComboBox
from widgets.pages.settings_page import SettingsPage
from widgets.state.session import Session

_MOST_UNSPLIT = 200
_MOST_FIELDS = 96
"""On one sheet; half as many where each has a row to itself."""


@dataclass(frozen=True)
class Sheet:
    page: Page
    params: list[Param]


def _pieces(device: Device, page: Page) -> Iterator[tuple[tuple[str, ...], list[Param]]]:
    """Each table with its settings; a long one in several pieces of whole rows."""
    for table in page.tables:
        params = device.stored_in(table)
        rows = {name: row for row, name in enumerate(dict.fromkeys(param.name for param in params))}
        most_rows = max(1, _MOST_FIELDS // max(2, len(table)))
        pieces: dict[int, list[Param]] = {}
        for param in params:
            pieces.setdefault(rows[param.name] // most_rows, []).append(param)
        for piece in pieces.values():
            yield table, piece


def sheets_of(device: Device, page: Page) -> list[Sheet]:
    """Empty for a page that is short enough to be shown whole."""
    pieces = list(_pieces(device, page))
    if sum(len(params) for _, params in pieces) <= _MOST_UNSPLIT:
        return []
    sheets: list[Sheet] = []
    for table, params in pieces:
        last = sheets[-1] if sheets else None
        if last and table not in last.page.tables and len(last.params) + len(params) <= _MOST_FIELDS // 2:
            sheets[-1] = Sheet(replace(page, tables=(*last.page.tables, table)), last.params + params)
        else:
            sheets.append(Sheet(replace(page, tables=(table,)), params))
    return sheets


class SheetsPage(QWidget):
    def __init__(self, session: Session, sheets: list[Sheet], extras: Extras) -> None:
        super().__init__()
        self._session, self._sheets, self._extras = session, sheets, extras
        self._shown: SettingsPage | None = None
        self._params: list[Param] = []
        self.chooser = ComboBox((f"{sheet.params[0].key} … {sheet.params[-1].key}", None) for sheet in sheets)
        self.chooser.setAccessibleName(tr("Settings shown"))
        self.chooser.currentIndexChanged.connect(self._show)
        head = QHBoxLayout()
        head.setContentsMargins(theme.MARGIN, theme.SPACING, theme.MARGIN, 0)
        head.addWidget(theme.label(tr("Settings shown")))
        head.addWidget(self.chooser)
        head.addStretch(1)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addLayout(head)
        self._show(0)

    def turn_to(self, param: Param) -> None:
        for index, sheet in enumerate(self._sheets):
            if param in sheet.params:
                self.chooser.setCurrentIndex(index)

    def _show(self, index: int) -> None:
        if self._shown:
            edits = self._session.edits
            edits.flushing.emit()
            self._shown.setParent(None)
            self._shown.deleteLater()
            # What a field refused to take goes with the field, or it would stand in the way unseen.
            for param in self._params:
                edits.rejected.pop(param.key, None)
        sheet = self._sheets[index]
        self._params = sheet.params
        self._shown = SettingsPage(self._session, sheet.page, self._extras, {param.name for param in sheet.params})
        self._layout.addWidget(self._shown, 1)


def settings_page(session: Session, page: Page, extras: Extras) -> QWidget:
    if sheets := sheets_of(session.device, page):
        return SheetsPage(session, sheets, extras)
    return SettingsPage(session, page, extras)
