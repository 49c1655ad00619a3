"""Translates Qt's own texts, such as those of its file dialog."""

from pathlib import Path

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QObject, QTranslator

SUPPLEMENTS = Path(__file__).parents[2] / "resources" / "qt"
"""What Qt's catalogues lack. After editing ``ru.ts``, run ``pyside6-lrelease resources/qt/ru.ts``."""


class QtTranslators:
    def __init__(self, owner: QObject) -> None:
        self._supplement, self._stock = QTranslator(owner), QTranslator(owner)

    def install(self, language: str) -> None:
        """The one that is installed last is asked first."""
        stock_folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        for translator, name, folder in (
            (self._supplement, f"{language}.qm", str(SUPPLEMENTS)),
            (self._stock, f"qtbase_{language}", stock_folder),
        ):
            QCoreApplication.removeTranslator(translator)
            if translator.load(name, folder):
                QCoreApplication.installTranslator(translator)
