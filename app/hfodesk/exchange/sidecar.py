"""The JSON file beside exported marks, which says what was reviewed and by what."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hfodesk.caveats import Caveat
from hfodesk.errors import HfoDeskError
from hfodesk.exchange.cells import TABLE_FORMATS
from hfodesk.exchange.tables import event_rows
from hfodesk.files import write_bytes
from hfodesk.marks import Coverage, Kind, Layer, Role, Span, Spans, to_us
from hfodesk.text_tables import read_bytes
from hfodesk.version import __version__

KEY = "HFODesk"
FORMAT_VERSION = 1
_COLUMNS = {
    "onset": {"Description": "Start, from the start of the recording", "Units": "s"},
    "duration": {"Description": "Length", "Units": "s"},
    "channel": {"Description": "A contact, or the first contact minus the second"},
    "trial_type": {"Description": "Kind of mark", "Levels": {kind.value: kind.label for kind in Kind}},
}
_OTHER_COLUMNS = {
    "peak_hz": "Median frequency of the counted cycles, in hertz",
    "duration_ms": "Length, in milliseconds",
    "cycles": "Successive oscillations that stand out from the background",
    "amplitude_uv": "Peak to peak in microvolts: in its band for an HFO, else unfiltered",
    "snr_db": "Power in its band over that of the background, in decibels",
    "on_spike": "1 if it rides on a spike",
    "confidence": "From 0 to 1; it orders a detector's candidates, and is not a probability",
    "rejected": "Above 0 if it does not count",
    "verdict": "0 pending, 1 accept, 2 reject, 3 ripple, 4 fast ripple, 5 spike, 6 artifact, 7 unsure",
    "sampled": "Above 0 if its verdict is part of a random sample",
    "settled": "1 if its verdict was given in a consensus",
    "widespread": "The number of electrodes with a detection at that moment, if suspiciously many",
    "unsure": "1 if its reviewer flagged it as unsure",
}
_ANY_OTHER = "A number that the mark's detector, refinement or imported file gave it"


class Sidecar(NamedTuple):
    """`layer` has no marks. `exact` is the events table, for formats that round times or drop extras."""

    layer: Layer
    edited: bool
    exact: list[list[str]]


def sidecar_path(marks_path: Path) -> Path:
    if marks_path.suffix.lower() == ".tsv":
        return marks_path.with_suffix(".json")
    return marks_path.with_name(f"{marks_path.name}.json")


def write_sidecar(marks_path: Path, layer: Layer, caveats: Sequence[Caveat], has_notes: bool = False) -> None:
    """For a file that has just been written with this layer's marks."""
    suffix = marks_path.suffix.lower()
    coverages = {"hfo": layer.seen_hfo, "spike": layer.seen_spike, "excluded": layer.excluded}
    ours = {
        "format_version": FORMAT_VERSION,
        "written_by": f"HFO Desk {__version__}",
        "extension": suffix,
        "sha256": _digest(marks_path),
        "name": layer.name,
        "role": layer.role,
        "simulated": layer.simulated,
        "fingerprint": layer.fingerprint,
        "caveats": [caveat.to_json() for caveat in caveats],
        "settings": dict(layer.settings),
        "coverage": {
            name: {channel: [span.seconds for span in spans] for channel, spans in coverage.items()}
            for name, coverage in coverages.items()
        },
    }
    if suffix not in TABLE_FORMATS:
        ours["marks"] = ["\t".join(map(str, row)) for row in event_rows(layer.all_marks)]
    more = {name: {"Description": _OTHER_COLUMNS.get(name, _ANY_OTHER)} for name in layer.all_marks.extras}
    if has_notes:
        more["note"] = {"Description": "The reviewer's note on it"}
    text = json.dumps({**more, **_COLUMNS, KEY: ours}, indent=1, ensure_ascii=False)
    write_bytes(sidecar_path(marks_path), text.encode())


def read_sidecar(marks_path: Path) -> Sidecar | None:
    """None where the file has no sidecar of ours."""
    path = sidecar_path(marks_path)
    if not path.is_file():
        return None
    try:
        ours = json.loads(read_bytes(path)).get(KEY)
        suffix = marks_path.suffix.lower()
        if ours is None or ours.get("extension", ".tsv") != suffix:
            return None
        if ours["format_version"] > FORMAT_VERSION:
            raise HfoDeskError(f"{path.name} has a newer format. Upgrade HFO Desk to import it.")
        hfo, spike, excluded = (
            Coverage(
                {
                    channel: Spans.of(Span(*map(to_us, span)) for span in spans)
                    for channel, spans in ours["coverage"][name].items()
                }
            )
            for name in ("hfo", "spike", "excluded")
        )
        layer = Layer(
            str(ours["name"]),
            Role(ours["role"]),
            str(ours["fingerprint"]),
            seen_hfo=hfo,
            seen_spike=spike,
            excluded=excluded,
            simulated=bool(ours["simulated"]),
            settings=dict(ours["settings"]),
        )
        digest = _digest(marks_path)
        exact = [line.split("\t") for line in ours.get("marks", ())]
        return Sidecar(layer, ours.get("sha256", digest) != digest, exact)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise HfoDeskError(
            f"{path.name}, which says what was reviewed, is damaged. Restore it, or move it away and "
            "state the reviewed span and channels yourself."
        ) from error


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
