"""Qt's signal type, without the stubs, which are wrong in some releases of PyQt6."""

from typing import Any

from PyQt6.QtCore import pyqtSignal

Signal: Any = pyqtSignal
