"""The look: light and dark palettes, the colours that mean something, icons and spacing."""

from enum import Enum

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from widgets import icons

SPACING = 8
MARGIN = 12


class Tone(Enum):
    """A meaning's colour on light and on dark. A word or a shape always goes with it."""

    PLAIN = ("#1c2128", "#e4e8ee")
    MUTED = ("#626b78", "#97a1af")
    ACCENT = ("#1660b8", "#6cb0ff")
    GOOD = ("#187a3c", "#58c882")
    WARNING = ("#9a5b00", "#f0b840")
    ALARM = ("#c42222", "#ff7b72")
    LINE = ("#c9cfd8", "#444c58")


_Role = QPalette.ColorRole
_SURFACES = {
    _Role.Window: ("#f2f4f7", "#22262d"),
    _Role.Base: ("#ffffff", "#181b20"),
    _Role.AlternateBase: ("#e9edf3", "#2b3039"),
    _Role.Button: ("#f6f7f9", "#323842"),
    _Role.Highlight: ("#1660b8", "#2f6fc0"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.ToolTipBase: ("#ffffff", "#2b3039"),
    _Role.PlaceholderText: Tone.MUTED.value,
    _Role.Link: Tone.ACCENT.value,
    **dict.fromkeys((_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText), Tone.PLAIN.value),
}
_DISABLED_TEXT = ("#8d95a1", "#717a87")


def _pick(colours: tuple[str, str], dark: bool) -> QColor:
    on_light, on_dark = colours
    return QColor(on_dark if dark else on_light)


def is_dark() -> bool:
    return QApplication.palette().color(_Role.Window).lightness() < 128


def apply(choice: str = "") -> None:
    """``light``, ``dark``, or empty to follow the system."""
    dark = choice == "dark" or (not choice and QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    QApplication.setStyle("Fusion")
    palette = QPalette(_pick(_SURFACES[_Role.Button], dark), _pick(_SURFACES[_Role.Window], dark))
    for role, colours in _SURFACES.items():
        palette.setColor(role, _pick(colours, dark))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, _pick(_DISABLED_TEXT, dark))
    QApplication.setPalette(palette)
    # Fusion outlines a box in a darker shade of the window, which is lost on a dark one.
    if dark:
        palette.setColor(_Role.Window, QColor("#b4bcc8"))
    for name in ("QCheckBox", "QRadioButton"):
        QApplication.setPalette(palette, name)  # type: ignore[arg-type]  # the stub wants bytes, Qt a str


def colour(tone: Tone) -> QColor:
    return _pick(tone.value, is_dark())


def tint(tone: Tone, strength: float = 0.16) -> QColor:
    """A background with a hint of the tone."""
    base, hue = QApplication.palette().color(_Role.Base), colour(tone)
    parts = ((base.red(), hue.red()), (base.green(), hue.green()), (base.blue(), hue.blue()))
    red, green, blue = (round(own + (other - own) * strength) for own, other in parts)
    return QColor(red, green, blue)


def set_tone(widget: QWidget, tone: Tone) -> None:
    palette = widget.palette()
    if palette.color(QPalette.ColorGroup.Active, _Role.WindowText) != colour(tone):
        for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
            palette.setColor(group, _Role.WindowText, colour(tone))
            palette.setColor(group, _Role.Text, colour(tone))
        widget.setPalette(palette)


def fill(widget: QWidget, background: QColor, role: QPalette.ColorRole = _Role.Window) -> None:
    palette = widget.palette()
    if palette.color(role) != background:
        palette.setColor(role, background)
        widget.setPalette(palette)
    widget.setAutoFillBackground(role == _Role.Window)


def icon(name: str, tone: Tone = Tone.PLAIN) -> QIcon:
    """A Material Design icon by its name, such as ``folder-open-outline``."""
    return icons.draw(name, colour(tone))


def font(scale: float = 1.0, bold: bool = False) -> QFont:
    scaled = QFont(QApplication.font())
    scaled.setPointSizeF(scaled.pointSizeF() * scale)
    scaled.setBold(bold)
    return scaled


def label(
    text: object = "", tone: Tone | None = None, *, wrap: bool = False, bold: bool = False, scale: float = 1
) -> QLabel:
    """A label in which text stays text. Use it for every label."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(str(text))
    made.setWordWrap(wrap)
    if tone:
        set_tone(made, tone)
    if bold or scale != 1:
        made.setFont(font(scale, bold))
    return made


def tip(text: object) -> str:
    """Text for a tool tip, which Qt would otherwise read as HTML."""
    from html import escape

    return "<qt>" + escape(str(text)).replace("\n", "<br>") + "</qt>" if str(text) else ""
