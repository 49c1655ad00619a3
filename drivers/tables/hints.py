"""What a row says in free words about how its value is held. A hint is never acted on: it only raises a doubt."""

import math
import re

from drivers.tables.words import lower

_STEP = r"(?<![\d.,])(?:0[.,]0*1|10+)(?![.,]?\d)"
"""0,1 or 100: the powers of ten by which registers are scaled."""
_SCALE = re.compile(
    rf"(?:(?<![^\W\d])(?<!\b0)[xх]|[×*])\s*{_STEP}|(?<!\d)\s?/\s*{_STEP}|\b1/{_STEP}|{_STEP}\s*[xх×](?!\w)"
    r"|(?:умнож|(?<!\w)(?:раз|по)?дел[еия]|multipl|divid|scaled)\D{0,20}\d[\d.,]*"
    r"|(?:множител|коэффициент|масштаб|дискретност|шаг|factor|scale|resolution|step|units? of)\w*[\s:=]+\d[\d.,]*"
    r"|(?:[,(\[]|\bв|\bin|=)\s*0[.,]0*1\s*[^\d\s.,…–—-]"
    r"|\b(?:десят|сот|тысячн)ы[хе]\b|\b(?:tenth|hundredth|thousandth)s|после запятой|decimal (?:place|point)"
)
_SCALED_UNIT = re.compile(r"^(?!1\s*(?:/\s*)?[^\d\s.,/])\d|[×*/÷xх]\s*\d")
"""0,1 °C, 10 ms or °C/10, but not 1/min."""
_ORDER = re.compile(
    r"(?:младш|старш)\w+ (?:слов|байт|регистр)|(?:low|high|least|most)[\w -]{0,14}(?:word|byte)"
    r"|endian|swap|\b[lm]s[wb] first|\b(?:cdab|badc|dcba)\b|порядок (?:слов|байт)"
)
_COMMAND_NAME = re.compile(r"^(?:сброс(?:ить)?|перезагрузка|перезапуск|команда|reset|reboot|restart|command)\b")
_COMMAND_NOTE = re.compile(r"\b(?:записать|запишите|запись|write|writing)(?: значени\w| a)? \d")


def of_scale(text: str, scale: float = 1) -> bool:
    """Whether the text tells of a multiplier other than ``scale``. Manuals say both "×10" and "0,1" for a tenth."""
    for hint in _SCALE.finditer(lower(text)):
        numbers = [float(number.replace(",", ".")) for number in re.findall(r"\d+(?:[.,]\d+)?", hint[0])]
        if not numbers:
            if scale == 1:
                return True
        elif not (math.isclose(numbers[-1], scale) or math.isclose(numbers[-1], 1 / scale)):
            return True
    return False


def of_scale_in_unit(unit: str) -> bool:
    return bool(_SCALED_UNIT.search(lower(unit))) or of_scale(unit)


def of_order(text: str) -> bool:
    return bool(_ORDER.search(lower(text)))


def of_command(label: str, notes: list[str]) -> bool:
    return bool(_COMMAND_NAME.search(lower(label))) or any(_COMMAND_NOTE.search(lower(note)) for note in notes)
