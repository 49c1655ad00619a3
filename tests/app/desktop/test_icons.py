import pytest
from PySide6.QtGui import QImageReader

from app.desktop import ICON
from bundle import icons


@pytest.mark.parametrize(("suffix", "sizes"), [(".ico", icons.ICO_SIZES), (".icns", icons.ICNS_TYPES.values())])
def test_each_system_has_the_drawing_in_every_size(qapp, suffix, sizes):
    reader = QImageReader(str(ICON.with_suffix(suffix)))
    images = [reader.read() for index in range(reader.imageCount()) if reader.jumpToImage(index)]
    assert sorted(image.width() for image in images) == sorted(sizes)
    for image in images:
        size = image.width()
        assert image.pixel(size // 2, size // 9) == icons.render(size).pixel(size // 2, size // 9)
