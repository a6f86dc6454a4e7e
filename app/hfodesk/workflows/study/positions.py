"""Contacts' positions, from a BIDS electrodes.tsv and the coordsystem.json beside it."""

import json
import math
import re
from dataclasses import dataclass
from pathlib import Path

from hfodesk.caveats import Caveat, note, withheld
from hfodesk.errors import HfoDeskError
from hfodesk.files import make_folder, write_bytes
from hfodesk.recording.labels import matching
from hfodesk.text_tables import plain, read_rows, read_text
from hfodesk.workflows.study.study import Study

Point = tuple[float, float, float]
_KEPT = "electrodes.tsv"
_COLUMNS = ("name", "x", "y", "z")
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
_ABSENT = ("", "na", "nan")


@dataclass(frozen=True)
class Positions:
    # As written in the file, in `units`. Space and units are empty where nothing states them.
    points: dict[str, Point]
    space: str
    units: str

    @property
    def is_mni(self) -> bool:
        return self.space.lower().startswith(("mni", "icbm", "ixi549", "fsaverage"))

    @property
    def scale(self) -> float | None:
        """To millimetres; None for units that are no length."""
        return _MILLIMETRES.get(self.units.lower() or "mm")

    def of(self, contact: str) -> Point | None:
        """By its name, or else by the only name that differs in spelling alone."""
        name = matching(contact, self.points)
        return None if name is None else self.points[name]


def read_positions(path: Path) -> Positions:
    rows = read_rows(path)
    headings = [[plain(cell) for cell in row.cells] for row in rows]
    top = next((at for at, cells in enumerate(headings) if set(_COLUMNS) <= set(cells)), None)
    if top is None:
        raise HfoDeskError(f"{path.name} needs the columns name, x, y and z. Choose a BIDS electrodes.tsv.")
    points: dict[str, Point] = {}
    for row, plainly in zip(rows[top + 1 :], headings[top + 1 :], strict=True):
        cells = dict(zip(headings[top], row.cells, strict=False))
        name, *texts = (cells.get(column, "") for column in _COLUMNS)
        if not name or plainly == headings[top] or any(plain(text) in _ABSENT for text in texts):
            continue
        x, y, z = (_number(text, f"Row {row.number} of {path.name}") for text in texts)
        if points.setdefault(name, (x, y, z)) != (x, y, z):
            raise HfoDeskError(f"{path.name} gives {name} two positions. Remove one.")
    if not points:
        raise HfoDeskError(f"{path.name} gives no contact a position in x, y and z.")
    return Positions(points, *_system(path))


def positions_of(study: Study, chosen: Path | None = None) -> Positions | Caveat:
    """The study's positions, or why there are none. A file that the user chose must be readable."""
    path = chosen
    try:
        path = chosen or find_electrodes(study)
        if path:
            return read_positions(path)
    except HfoDeskError as error:
        if chosen:
            raise
        # The file is named after the recording, and so perhaps after the patient.
        reason = (
            str(error).replace(str(path), "electrodes.tsv").replace(Path(str(path)).name, "electrodes.tsv")
        )
        return withheld("no_brain", f"No brain is drawn: {reason}")
    return note("no_positions", "No brain is drawn: there is no electrodes.tsv beside the recording.")


def find_electrodes(study: Study) -> Path | None:
    """The study's copy, else the recording's own file; of several, one in MNI space."""
    if (kept := study.folder / _KEPT).is_file():
        return kept
    path = study.recording.path.absolute()
    entities = set(path.stem.split("_"))
    folders = [path.parent]
    if path.name.startswith("sub-"):
        folders += [folder for folder in path.parents[1:3] if folder.name in entities]
    for folder in folders:
        own = [
            each
            for each in sorted(folder.glob("*electrodes.tsv"))
            if {part for part in each.stem.split("_")[:-1] if not part.startswith("space-")} <= entities
            and each.stem.split("_")[-1] == "electrodes"
        ]
        if own:
            return max(own, key=lambda each: (Positions({}, *_system(each)).is_mni, each.stem.count("_")))
    return None


def keep_electrodes(study: Study, path: Path) -> None:
    """The copy loses its name and its neighbours, so space and units are written beside it."""
    found = read_positions(path)
    system = {"iEEGCoordinateSystem": found.space, "iEEGCoordinateUnits": found.units}
    table = read_text(path).encode()
    try:
        study.store.check_present()
        make_folder(study.folder)
    except OSError as error:
        raise HfoDeskError(f"Cannot keep a copy in {study.folder}: {error.strerror}.") from error
    write_bytes(study.folder / "coordsystem.json", json.dumps(system).encode())
    write_bytes(study.folder / _KEPT, table)


def _system(path: Path) -> tuple[str, str]:
    named = re.search(r"(?:^|_)space-([^_.]+)", path.name)
    parts = {*path.stem.split("_"), "coordsystem"}
    beside = [each for each in path.parent.glob("*coordsystem.json") if set(each.stem.split("_")) <= parts]
    space = units = ""
    if beside:
        file = max(beside, key=lambda each: (each.stem.count("_"), each.name))
        try:
            stated = json.loads(read_text(file))
            space, units = (str(stated.get(f"iEEGCoordinate{key}") or "") for key in ("System", "Units"))
        except (ValueError, AttributeError) as error:
            raise HfoDeskError(
                "The coordsystem.json beside the positions is not a JSON object. Mend it."
            ) from error
        # One that does not name the table's space may describe another table.
        if named and f"space-{named[1]}" not in file.name and space.lower() != named[1].lower():
            space = units = ""
    return space or (named[1] if named else ""), "" if units == "n/a" else units


def _number(text: str, where: str) -> float:
    try:
        value = float(text.replace("−", "-").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise HfoDeskError(f'{where} has "{text}" for a coordinate. Write a number, or n/a.')
    return value
