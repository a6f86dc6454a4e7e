"""The icon in the formats of Windows and macOS, drawn from the one SVG."""

from pathlib import Path

from PIL import Image
from PyQt6.QtGui import QImage, QPainter
from PyQt6.QtSvg import QSvgRenderer

_SIDE = 1024


def write_icon(svg: Path, target: Path) -> Path:
    """`target` ends in .ico or .icns; Pillow adds the smaller sizes."""
    image = QImage(_SIDE, _SIDE, QImage.Format.Format_RGBA8888)
    image.fill(0)
    painter = QPainter(image)
    QSvgRenderer(str(svg)).render(painter)
    painter.end()
    Image.frombytes("RGBA", (_SIDE, _SIDE), image.constBits().asstring(image.sizeInBytes())).save(target)
    return target
