"""CSV cells that stay text in a spreadsheet."""

import re


def inert(text: str) -> str:
    """Text from a user or a module, made safe from being run as a formula. Numbers need no such care."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def cleaned(cell: str) -> str:
    """Without the marks that keep a spreadsheet from taking text for a formula or a date."""
    cell = " ".join(re.sub("[\u200b-\u200f\ufeff]", "", cell).split())
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def delimiter_for(language: str) -> str:
    """What a spreadsheet in that language expects between cells."""
    return ";" if language == "ru" else ","
