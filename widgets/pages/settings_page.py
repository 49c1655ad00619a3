"""A page of settings, generated from the descriptor."""

from collections.abc import Callable, Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QScrollArea, QSizePolicy, QStyle, QVBoxLayout, QWidget

from drivers.model.device import Page
from drivers.model.layout import Row, side_by_side
from drivers.model.param import Param
from widgets import theme
from widgets.extras import Extras
from widgets.pages.field import Field
from widgets.pages.scrolling import scrolled
from widgets.pages.section_menu import SectionButton
from widgets.state.session import Session
from widgets.theme import Tone

_MOST_COLUMNS = 4
"""With more sections than this, each takes a row instead of a column."""
_TOP = Qt.AlignmentFlag.AlignTop


def describe(param: Param) -> str:
    return "\n".join(filter(None, (param.name, str(param.help), param.kind.allowed())))


class SettingsPage(QWidget):
    def __init__(self, session: Session, page: Page, extras: Extras, only: Collection[str] | None = None) -> None:
        """``only`` has the names of the settings to show, if that is not all."""
        super().__init__()
        self._session = session
        self._head: Callable[[Session, str], QWidget] | None = extras.column_heads.get(page.id)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.setSpacing(0)
        content = QWidget()
        body = QVBoxLayout(content)
        body.setContentsMargins(theme.MARGIN, theme.SPACING, theme.MARGIN, theme.SPACING)
        body.setSpacing(2 * theme.SPACING)
        area = scrolled(content)
        for sections in page.tables:
            # A value that lives only in the file is a record, not something to edit.
            rows = [row for row in side_by_side(session.device, sections) if row.param.where]
            if only is not None:
                rows = [row for row in rows if row.param.name in only]
            if len(sections) > _MOST_COLUMNS:
                body.addLayout(self._section_rows(sections, rows))
            elif len(page.tables) == 1 and len(sections) > 1:
                outer.addWidget(self._pinned_head(sections, area))
                body.addLayout(self._section_columns(sections, rows, self._grid(sections)))
            else:
                grid = self._with_head(sections, self._grid(sections))
                body.addLayout(self._section_columns(sections, rows, grid))
        if below := extras.below.get(page.id):
            body.addWidget(below(session), 1)
        else:
            body.addStretch(1)
        outer.addWidget(area, 1)

    def _em(self, count: float) -> int:
        return round(self.fontMetrics().horizontalAdvance("0") * count)

    def _grid(self, sections: Sequence[str]) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(theme.MARGIN)
        grid.setVerticalSpacing(3)
        grid.setColumnMinimumWidth(0, self._em(30))
        for column in range(1, len(sections) + 1):
            grid.setColumnStretch(column, 1)
        if len(sections) == 1:
            grid.setColumnStretch(1, 2)
            grid.setColumnStretch(2, 3)
        return grid

    def _with_head(self, sections: Sequence[str], grid: QGridLayout) -> QGridLayout:
        for column, section in enumerate(sections, 1):
            button = SectionButton(self._session, section, sections)
            grid.addWidget(button, 0, column if len(sections) > 1 else 0, Qt.AlignmentFlag.AlignLeft)
            if self._head:
                grid.addWidget(self._head(self._session, section), 1, column)
        return grid

    def _pinned_head(self, sections: Sequence[str], area: QScrollArea) -> QWidget:
        """The titles stay in sight while the rows scroll."""
        area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        bar = self.style().pixelMetric(QStyle.PixelMetric.PM_ScrollBarExtent)
        head = QWidget()
        head.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        holder = QHBoxLayout(head)
        holder.setContentsMargins(theme.MARGIN, theme.SPACING // 2, theme.MARGIN + bar, 0)
        holder.addLayout(self._with_head(sections, self._grid(sections)))
        return head

    def _label(self, param: Param) -> QLabel:
        label = theme.label(param.label, wrap=True)
        label.setToolTip(theme.tip(describe(param)))
        return label

    def _section_columns(self, sections: Sequence[str], rows: list[Row], grid: QGridLayout) -> QGridLayout:
        group, unit_width = "", self._em(5) if len(sections) <= 2 else 0
        for row in rows:
            if str(row.param.group) != group:
                group = str(row.param.group)
                heading = theme.label(group, Tone.ACCENT, bold=True)
                heading.setContentsMargins(0, theme.SPACING // 2, 0, 0)
                grid.addWidget(heading, grid.rowCount(), 0, 1, len(sections) + 1)
            line = grid.rowCount()
            label = self._label(row.param)
            label.setFixedWidth(self._em(30))
            label.setContentsMargins(0, 3, 0, 0)
            grid.addWidget(label, line, 0, _TOP)
            for column, param in enumerate(row.cells, 1):
                if param:
                    grid.addWidget(Field(self._session.edits, param, unit_width), line, column, _TOP)
            if len(sections) == 1:
                hint = theme.label(row.param.help, Tone.MUTED, wrap=True, scale=0.9)
                hint.setContentsMargins(0, 4, 0, 0)
                grid.addWidget(hint, line, 2, _TOP)
        return grid

    def _section_rows(self, sections: Sequence[str], rows: list[Row]) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(theme.SPACING)
        grid.setVerticalSpacing(3)
        for column, row in enumerate(rows, 1):
            grid.addWidget(self._label(row.param), 0, column, Qt.AlignmentFlag.AlignBottom)
            grid.setColumnStretch(column, 1)
        for line, section in enumerate(sections, 1):
            grid.addWidget(SectionButton(self._session, section, sections), line, 0, _TOP)
            for column, row in enumerate(rows, 1):
                if param := row.cells[line - 1]:
                    grid.addWidget(Field(self._session.edits, param), line, column, _TOP)
            if self._head:
                grid.addWidget(self._head(self._session, section), line, len(rows) + 1, _TOP)
        return grid
