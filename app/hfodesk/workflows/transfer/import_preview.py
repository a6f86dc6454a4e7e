"""What an import would do, worked out without changing anything."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.exchange.formats import read_source
from hfodesk.exchange.options import GUESS, ImportOptions
from hfodesk.exchange.placing import place
from hfodesk.exchange.sidecar import read_sidecar, sidecar_path
from hfodesk.exchange.source_rows import IN_SECONDS, SourceRows
from hfodesk.exchange.tables import COLUMNS
from hfodesk.marks import Layer, MarkTable, Role
from hfodesk.text_tables import Row
from hfodesk.workflows.study.study import Study

_SHOWN_ROWS = 200


@dataclass(frozen=True)
class Preview:
    format: str
    headers: list[str]
    rows: list[list[str]]
    options: ImportOptions
    labels: dict[str, str | None]
    marks: MarkTable
    problems: list[str]
    warnings: list[str]
    # A workbook's sheets.
    sheets: tuple[str, ...]
    # The layer that the sidecar describes, without its marks.
    described: Layer | None
    # The channels that the file says were analysed.
    channels: tuple[str, ...] = ()

    @property
    def has_sidecar(self) -> bool:
        return self.described is not None


def preview_import(study: Study, path: str | os.PathLike[str], options: ImportOptions = GUESS) -> Preview:
    """Raises only if the file cannot be read at all."""
    path = Path(path)
    options.check()
    source = read_source(path, options, study.recording)
    sidecar = None
    try:
        if sidecar := read_sidecar(path):
            study.store.check_belongs(sidecar_path(path), sidecar.layer.fingerprint)
    except HfoDeskError as error:
        source.problems.append(str(error))
    if sidecar is None:
        if (
            path.with_suffix(".json").is_file()
            and path.with_suffix(".tsv").is_file()
            and path.suffix != ".tsv"
        ):
            source.warnings.append(
                f"{path.stem}.json describes {path.stem}.tsv, and was not used for this file."
            )
    else:
        if sidecar.edited:
            source.warnings.append(
                f"{path.name} has changed since it was exported. Its marks were read as they now stand; "
                f"what was reviewed, and by what, still comes from {sidecar_path(path).name}."
            )
        elif sidecar.exact:
            headers, *rows = sidecar.exact
            numbered = [Row(number, cells) for number, cells in enumerate(rows, 1)]
            known = replace(IN_SECONDS, kind=COLUMNS[3], encoding=source.known.encoding)
            source = SourceRows(source.format, headers, numbered, known, problems=source.problems)
        if not sidecar.edited:
            source.known = replace(source.known, unit="s", decimal=".")
        options = replace(options, detected=options.detected or sidecar.layer.role is not Role.VISUAL)
    placed = place(source, options, study.recording, extras=sidecar is not None)
    described = sidecar.layer if sidecar else None
    if sidecar and sidecar.edited:
        described = sidecar.layer.with_settings(replace(sidecar.layer.provenance, marked_blind=None))
    width = len(source.headers)
    return Preview(
        source.format,
        list(source.headers),
        [[*map(str, row.cells), *[""] * width][:width] for row in source.rows[:_SHOWN_ROWS]],
        replace(placed.options, detected=bool(placed.options.detected)),
        placed.labels,
        placed.marks,
        placed.problems,
        placed.warnings,
        source.sheets,
        described,
        tuple(name for name in source.channels if study.recording.has_channel(name)),
    )
