"""The words of manuals' register tables, in Russian and English: headings, types, access and tables."""

import re

from drivers.model.text import fold
from drivers.protocols.modbus.tables import Table

_HEADINGS = (
    ("default", r"умолчани|заводск|default|factory"),
    ("table", r"^таблица$|^table$|область|тип регистра|register type|object type|data ?block"),
    ("function", r"функци|function|^fc$"),
    ("bytes", r"(размер|длина|кол|число|size|length).*(байт|byte)|^bytes$|^байт"),
    ("unit", r"^ед\b|единиц|размерность|^units?$|^units? of|^uom$"),
    ("count", r"^кол\b|количество|число регистров|count|length|длина|размер|size|quantity|number of|^registers$"),
    ("order", r"порядок|order"),
    ("bit", r"^(номер |№ ?)?(бита?|bit)( number| no\.?)?$"),
    ("access", r"доступ|access|^r ?/? ?w$|чтение.*запись|read.*write|атрибут"),
    ("type", r"^тип|type|формат|format"),
    ("scale", r"множитель|масштаб|коэффициент|scal(e|ing)|multiplier|factor|resolution"),
    ("divisor", r"делитель|divisor|divider"),
    ("min", r"^(мин|min)"),
    ("max", r"^(макс|max)"),
    ("range", r"диапазон|допустим|пределы|range|limits"),
    ("help", r"описание|примечани|комментари|description|comment|^notes?$|remark"),
    ("key", r"^имя|^key$|ключ|обозначение|мнемоника|mnemonic|^tag|^тег"),
    ("label", r"название|наименование|назначение|name|label|title"),
    ("address", r"^(?!unit.address).*(адрес|addr|регистр|register|смещение|\bhex\b|\bdec\b)"),
    ("label", r"параметр|parameter|переменная|variable|сигнал|signal"),
)
"""The first that matches wins: "Адрес параметра" is an address, and "Название регистра" is a label."""

_TYPES = (
    ("", r"64|48|80|double(?! ?word)|lreal|lint|lword|двойной точности|bcd|float ?(16|24)"),
    ("text", r"string|text|ascii|char ?[\[(]|строк|текст"),
    ("f32", r"float|real|single|f32|веществ|плавающ"),
    (
        "u32",
        r"u(int)?[ _]?32|udint|dword|double ?word|ulong|unsigned long|(unsigned|беззнак|без знака).*32|двойное слово",
    ),
    ("u32", r"32.*(unsigned|беззнак|без знака)"),
    ("i32", r"(i|s|int|signed)[ _]?32|dint|long|(цел|знак|signed|int).*32|32.*(цел|знак|signed|int)"),
    ("u16", r"^u ?(8|16)|uint|usint|word|ushort|unsigned|uchar|byte|байт|слово|без ?знак|enum|перечисл|mask|маска"),
    ("i16", r"(i|s|int)[ _]?(8|16)|sint|short|signed|знак"),
    ("int", r"^int(eger)?$|^цел"),
    ("bool", r"bool|^bit$|^бит$|логич|флаг|coil"),
)
"""An empty name is a type that a description cannot hold. ``int`` says neither its size nor its sign."""

_TABLES = (
    (Table.DISCRETE, r"^discretes?$|discrete ?inputs?|^1x+$|^di$|^дискретные входы$"),
    (Table.COIL, r"\bcoils?\b|^0x+$|катушк|регистры? флагов"),
    (Table.INPUT, r"^input$|input ?registers?|^3x+$|^ir$|входн\w+ регистр|регистры? ввода"),
    (Table.HOLDING, r"holding|^4x+$|^hr$|регистры? хранения"),
)
_READ_FUNCTIONS = {3: Table.HOLDING, 4: Table.INPUT, 1: Table.COIL, 2: Table.DISCRETE}

_READ = r"(r|ro|rd|read|ч|чт|чтение|чтения)"
_WRITE = r"(w|wo|wr|write|з|зп|зап|запись|записи)"
_ONLY = r"(только|только для|only|для)"

_NETWORK = re.compile(
    r"сетевой адрес|адрес (прибора|устройства|модуля|в сети|modbus)|скорость (обмена|передачи|порта|связи)|четност"
    r"|стоп.?(овы\w+ )?бит|(slave|device|modbus|network|station|unit|ip).(address|id)|baud|parity|stop.?bit|ip.адрес"
)
_CALIBRATION = re.compile(r"калибр|юстир|calibrat")


def lower(text: str) -> str:
    return text.casefold().replace("ё", "е").strip("#:* ")


def column_of(heading: str) -> str:
    """What a column with this heading holds; empty if that is unknown."""
    return next((name for name, pattern in _HEADINGS if re.search(pattern, lower(heading))), "")


def type_of(text: str) -> str:
    return next((name for name, pattern in _TYPES if re.search(pattern, lower(text))), "")


def width_of(text: str) -> int:
    """The bits that a type's name states; 0 if it states none."""
    name = lower(text)
    if size := re.search(r"(\d+)[ -]*(?:х )?(байт|byte)", name):
        return 8 * int(size[1])
    if size := re.search(r"(?:int|signed|word|float|real|цел\w*|знак\w*|\b[uisf])[ _(]*(8|12|16|24|32)(?!\d)", name):
        return int(size[1])
    if size := re.search(r"(\d+)[ -]*(бит|bit|разряд)", name):
        return int(size[1])
    if re.search(r"\b(u?byte|sbyte|байт|u?char|u?sint)\b", name):
        return 8
    return 0


def has_no_width(text: str) -> bool:
    """Such as "enum" or "целое без знака". WORD and short have a width by custom."""
    return not width_of(text) and not re.search(r"word|short|uint|слово", lower(text))


def is_array(text: str) -> bool:
    return bool(
        re.search(r"\[\s*(?!1\s*\])[\dn]|array|массив|[x×*х]\s*[1-9]\d*$|^[1-9]\d*\s*[x×*х] ?[a-z]", lower(text))
    )


def table_of(text: str) -> Table | None:
    return next((table for table, pattern in _TABLES if re.search(pattern, lower(text))), None)


def table_read_by(functions: str) -> Table | None:
    """From a list of function codes such as "03, 06, 0x10"."""
    codes = {int(code) for code in re.findall(r"\d{1,3}", fold(functions).replace("0x", ""))}
    return next((table for code, table in _READ_FUNCTIONS.items() if code in codes), None)


def access_of(text: str) -> str:
    """R, RW or W; empty for anything less plain, such as "RW*" or "запись по паролю"."""
    words = " ".join(re.sub(r"[/\\,.+&_-]|\b(и|and)\b", " ", text.casefold()).split())
    if re.fullmatch(f"{_READ} ?{_WRITE}|{_WRITE} {_READ}", words):
        return "RW"
    for access, word in (("R", _READ), ("W", _WRITE)):
        if re.fullmatch(f"({_ONLY} )?{word}( ?only| o)?", words):
            return access
    return ""


def role_of(label: str) -> str:
    """The role of a writable value. The two special ones are written only when the user asks for them."""
    if _NETWORK.search(lower(label)):
        return "network"
    if _CALIBRATION.search(lower(label)):
        return "calibration"
    return "setting"
