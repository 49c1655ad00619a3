"""A page of settings, generated from the descriptor."""

from collections.abc import Callable, Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QSizePolicy, QStyle, QVBoxLayout, QWidget

from drivers.model.device import Page
from drivers.model.kinds import Choice, Real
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
_NARROW = 100
"""In digits. On a narrower page the labels get less room, and what stands at the end of a row is left out."""
_LABEL_WIDTH, _NARROW_LABEL_WIDTH = 27, 18


def describe(param: Param) -> str:
    return "\n".join(filter(None, (param.name, str(param.help), param.kind.allowed())))


class SettingsPage(QWidget):
    def __init__(self, session: Session, page: Page, extras: Extras, only: Collection[str] | None = None) -> None:
        """``only`` has the names of the settings to show, if that is not all."""
        super().__init__()
        self._session = session
        self._head: Callable[[Session, str], QWidget] | None = extras.column_heads.get(page.id)
        self._joined = {name: row for row in extras.joined for name in row.names}
        self._stops: dict[str, list[QWidget]] = {section: [] for table in page.tables for section in table}
        self._labels: list[QLabel] = []
        self._row_ends: list[QWidget] = []
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.setSpacing(0)
        content = QWidget()
        body = QVBoxLayout(content)
        body.setContentsMargins(theme.SPACING, theme.SPACING, theme.SPACING, theme.SPACING)
        body.setSpacing(2 * theme.SPACING)
        area = scrolled(content)
        # A bar that came and went would move the columns.
        area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        for sections in page.tables:
            # A value that lives only in the file is a record, not something to edit.
            rows = [row for row in side_by_side(session.device, sections) if row.param.where]
            if only is not None:
                rows = [row for row in rows if row.param.name in only]
            if len(sections) > _MOST_COLUMNS:
                body.addLayout(self._section_rows(sections, rows))
            elif len(page.tables) == 1 and len(sections) > 1:
                outer.addWidget(self._pinned_head(sections))
                body.addLayout(self._section_columns(sections, rows, self._grid(sections)))
            else:
                grid = self._with_head(sections, self._grid(sections))
                body.addLayout(self._section_columns(sections, rows, grid))
        if below := extras.below.get(page.id):
            body.addWidget(below(session), 1)
        else:
            body.addStretch(1)
        outer.addWidget(area, 1)

    @property
    def tab_stops(self) -> list[QWidget]:
        """One whole section after another: its title, then its editors."""
        return [stop for stops in self._stops.values() for stop in stops]

    def resizeEvent(self, event: QResizeEvent) -> None:
        narrow = self.width() < self._em(_NARROW)
        for label in self._labels:
            label.setFixedWidth(self._em(_NARROW_LABEL_WIDTH if narrow else _LABEL_WIDTH))
        for widget in self._row_ends:
            widget.setHidden(narrow)

    def _em(self, count: float) -> int:
        return round(self.fontMetrics().horizontalAdvance("0") * count)

    def _grid(self, sections: Sequence[str]) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(theme.SPACING)
        grid.setVerticalSpacing(3)
        for column in range(1, len(sections) + 1):
            grid.setColumnStretch(column, 1)
        if len(sections) == 1:
            grid.setColumnStretch(1, 2)
            grid.setColumnStretch(2, 3)
            grid.setColumnMinimumWidth(1, self._em(22))
        return grid

    def _title(self, section: str, sections: Sequence[str]) -> SectionButton:
        button = SectionButton(self._session, section, sections)
        self._stops[section].append(button)
        return button

    def _with_head(self, sections: Sequence[str], grid: QGridLayout) -> QGridLayout:
        left = Qt.AlignmentFlag.AlignLeft
        for column, section in enumerate(sections, 1):
            if len(sections) > 1:
                grid.addWidget(self._title(section, sections), 0, column, left)
            else:
                grid.addWidget(self._title(section, sections), 0, 0, 1, 3, left)
            if self._head:
                grid.addWidget(self._head(self._session, section), 1, column)
        return grid

    def _pinned_head(self, sections: Sequence[str]) -> QWidget:
        """The titles stay in sight while the rows scroll."""
        bar = self.style().pixelMetric(QStyle.PixelMetric.PM_ScrollBarExtent)
        head = QWidget()
        head.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        holder = QHBoxLayout(head)
        holder.setContentsMargins(theme.SPACING, theme.SPACING // 2, theme.SPACING + bar, 0)
        grid = self._with_head(sections, self._grid(sections))
        self._labels.append(theme.label())  # as wide as the rows' labels, so that the titles stand over their columns
        grid.addWidget(self._labels[-1], 0, 0)
        holder.addLayout(grid)
        return head

    def _label(self, text: object, param: Param) -> QLabel:
        label = theme.label(text, wrap=True)
        label.setToolTip(theme.tip(describe(param)))
        return label

    def _field(self, param: Param, unit_width: int | None) -> Field:
        field = Field(self._session.edits, param, unit_width)
        self._stops[param.section].append(field.editor)
        return field

    def _cell(self, param: Param, unit_width: int | None) -> QWidget:
        if param.name not in self._joined:
            return self._field(param, unit_width)
        cell = QWidget()
        layout = QHBoxLayout(cell)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        for field in self._joined[param.name].make(self._session, param.section):
            layout.addWidget(field, 4 if isinstance(field.param.kind, Real) else 3)
            self._stops[param.section].append(field.editor)
        return cell

    def _section_columns(self, sections: Sequence[str], rows: list[Row], grid: QGridLayout) -> QGridLayout:
        group, unit_width = "", self._em(6) if len(sections) <= 2 else None
        for row in rows:
            joined = self._joined.get(row.param.name)
            if joined and row.param.name != joined.names[0]:
                continue
            if str(row.param.group) != group:
                group = str(row.param.group)
                heading = theme.label(group, Tone.ACCENT, bold=True)
                heading.setContentsMargins(0, theme.SPACING // 2, 0, 0)
                grid.addWidget(heading, grid.rowCount(), 0, 1, len(sections) + 1)
            line = grid.rowCount()
            self._labels.append(self._label(joined.label if joined else row.param.label, row.param))
            grid.addWidget(self._labels[-1], line, 0)
            for column, param in enumerate(row.cells, 1):
                if param:
                    grid.addWidget(self._cell(param, unit_width), line, column)
            if len(sections) == 1:
                grid.addWidget(theme.label(row.param.help, Tone.MUTED, wrap=True, scale=0.9), line, 2)
        return grid

    def _section_rows(self, sections: Sequence[str], rows: list[Row]) -> QGridLayout:
        """A unit that the whole column shares stands in its heading."""
        grid = QGridLayout()
        grid.setHorizontalSpacing(theme.SPACING // 2)
        grid.setVerticalSpacing(3)
        for column, row in enumerate(rows, 1):
            param = row.param
            heading = f"{param.label}, {param.unit}" if str(param.unit) else param.label
            grid.addWidget(self._label(heading, param), 0, column, Qt.AlignmentFlag.AlignBottom)
            # A float may have eight digits, as a corrected range does.
            grid.setColumnStretch(column, 3 if isinstance(param.kind, Real | Choice) else 2)
        for line, section in enumerate(sections, 1):
            grid.addWidget(self._title(section, sections), line, 0)
            for column, row in enumerate(rows, 1):
                if cell := row.cells[line - 1]:
                    grid.addWidget(self._field(cell, None if cell.unit_key else 0), line, column)
            if self._head:
                self._row_ends.append(self._head(self._session, section))
                grid.addWidget(self._row_ends[-1], line, len(rows) + 1)
        return grid
