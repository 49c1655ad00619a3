"""A label that brings its own translations, as those of a description file do."""

from collections.abc import Mapping

from translations import Lazy, language


class Bilingual(Lazy):
    __slots__ = ("texts",)

    def __init__(self, texts: Mapping[str, str]) -> None:
        """``texts`` is by language. One that is missing is stood in for by another."""
        self.texts = texts
        super().__init__(texts.get("en") or next(iter(texts.values())))

    def __str__(self) -> str:
        return self.texts.get(language()) or self.message
