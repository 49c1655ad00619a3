"""CSV cells that stay text in a spreadsheet."""


def inert(text: str) -> str:
    """Text from a user or a module, made safe from being run as a formula. Numbers need no such care."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text
