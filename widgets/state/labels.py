"""The window's words for settings. Drivers name a setting by its key, which is what the command line shows."""

import re
from dataclasses import dataclass

from drivers.model.naming import Names

_WORD = re.compile(r"(?<![\w./\\-])[A-Za-z]\w*(?:[.-]\w+)*(?![\w/\\=])")
"""A key or a mnemonic; neither a piece of a path, nor the left side of ``key=value``, which is meant to be typed."""


@dataclass(frozen=True)
class Labels(Names):
    """Besides giving the plant's names, ``text`` puts the editor's label in the place of each key."""

    def label(self, key: str) -> str:
        """Such as "Channel 2: Setpoint 2"."""
        return super().text(self.device.caption(key))

    def text(self, text: object) -> str:
        return super().text("\n".join(self._line(line) for line in str(text).split("\n")))

    def message(self, key: str, message: str) -> str:
        """What is said of one setting. It may mention others by their mnemonics alone."""
        section = self.device.by_key[key].section
        labels = {param.name: param.label for param in self.device.stored}
        labels |= {param.name: param.label for param in self.device.stored if param.section == section}

        def in_words(found: re.Match[str]) -> str:
            word = found[0]
            ordinary = word.isalpha() and (word.islower() or word.isupper())  # such as "mask" or "IP"
            typed = message[: found.start()].endswith(("“", "«"))
            if word not in labels or ordinary or typed:
                return word
            return f"«{labels[word]}»"

        return self._keys_in_words(_WORD.sub(in_words, message))

    def _line(self, line: str) -> str:
        key, _, message = line.partition(": ")
        if message and key in self.device.by_key:
            return f"{self.device.caption(key)}. {self.message(key, message)}"
        return self._keys_in_words(line)

    def _keys_in_words(self, text: str) -> str:
        def in_words(found: re.Match[str]) -> str:
            return f"«{self.device.caption(found[0])}»" if found[0] in self.device.by_key else found[0]

        return _WORD.sub(in_words, text)
