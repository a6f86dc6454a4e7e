"""What this user's copy of the application remembers between runs."""

import json
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QByteArray, QSettings

from hfodesk.files import home
from hfodesk.recording import main_file
from hfodesk.workflows.study.location import default_store

_MOST_RECENT = 8


class Preferences:
    def __init__(self, writes: bool = True) -> None:
        self._writes = writes
        self._settings = QSettings(str(home() / "preferences.ini"), QSettings.Format.IniFormat)

    def get(self, name: str, default: Any) -> Any:
        try:
            value = json.loads(self._settings.value(name))
        except (TypeError, ValueError):
            return default
        return value if isinstance(value, type(default)) else default

    def set(self, name: str, value: Any) -> None:
        if self._writes:
            self._settings.setValue(name, json.dumps(value))
            self._settings.sync()

    def layout(self, name: str) -> QByteArray:
        return QByteArray.fromHex(self.get(f"{name}_layout", "").encode())

    def keep_layout(self, name: str, state: QByteArray) -> None:
        self.set(f"{name}_layout", state.toHex().data().decode())

    @property
    def recent(self) -> list[Path]:
        return [Path(path) for path in self.get("recent", [])]

    def store_of(self, recording: Path) -> Path | None:
        """Where this recording's study was kept last, if not beside it."""
        folder = self.get("stores", {}).get(str(main_file(recording).resolve()))
        return Path(folder) if folder and Path(folder).is_dir() else None

    def remember(self, recording: Path, store: Path) -> None:
        path = str(recording.resolve())
        self.set("recent", list(dict.fromkeys([path, *self.get("recent", [])]))[:_MOST_RECENT])
        stores = {**self.get("stores", {}), path: str(store.resolve())}
        if store == default_store(recording):
            del stores[path]
        self.set("stores", stores)
