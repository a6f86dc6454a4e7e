"""When a file begins, by the clock that other tools count from. It is neither stored nor shown."""

import re
import warnings
from datetime import UTC, datetime, timedelta
from pathlib import Path

_EDF_START = re.compile(rb"(\d\d)\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)")
_FIRST_RECORD_TIME = re.compile(rb"([+-]\d{1,8}(?:\.\d*)?)\x14\x14")


def is_fif(path: Path) -> bool:
    return path.name.lower().endswith((".fif", ".fif.gz"))


def mne_start(recording: Path) -> tuple[datetime | None, float]:
    """The first sample's date as MNE sees it, and the seconds that were cropped off before that sample."""
    try:
        import mne

        with warnings.catch_warnings(action="ignore"):
            raw = mne.io.read_raw(recording, verbose="critical")
        date, cropped = raw.info["meas_date"], float(raw.first_time)
        return date and date + timedelta(seconds=cropped), cropped
    except Exception:  # Whatever MNE cannot open has no known start.
        return None, 0.0


def start_of(path: Path) -> datetime | None:
    """With the fraction of a second that EDF+ keeps in its first record, and MNE may drop."""
    if path.suffix.lower() not in (".edf", ".bdf", ".rec"):
        return mne_start(path)[0]
    try:
        with path.open("rb") as file:
            fixed = file.read(256)
            if not (found := _EDF_START.fullmatch(fixed[168:184])):
                return None
            day, month, year, hour, minute, second = map(int, found.groups())
            start = datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second, 0, UTC)
            count = max(int(fixed[252:256].strip(b" \0")), 0)
            fields = file.read(256 * count)
            before = 0
            for index in range(count):
                if fields[16 * index : 16 * index + 16].strip().lower()[1:] == b"df annotations":
                    file.seek(before * (3 if fixed[1:8] == b"BIOSEMI" else 2), 1)
                    late = _FIRST_RECORD_TIME.match(file.read(64))
                    return start + timedelta(seconds=float(late[1]) if late else 0)
                at = 216 * count + 8 * index
                before += int(fields[at : at + 8].strip(b" \0"))
    except (OSError, ValueError):
        return None
    return start
