"""Channel types and bad channels from the channels.tsv of a BIDS data set."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.recording.labels import contact_key
from hfodesk.recording.source import Signal, brain_by_type, listed, number, with_low_pass
from hfodesk.text_tables import plain, read_rows

_RECORDING = re.compile(r"(sub-.+)_(?:ieeg|eeg|meg)\.", re.I)
_HIGHEST_HIGH_PASS = 10.0
_LEVELS = 4  # The folders of the data type, the session, the subject and the data set.


def with_channels_table(path: Path, signals: Sequence[Signal], warnings: list[str]) -> Sequence[Signal]:
    """The table's units are not used: they are often those of the converter, not of the file."""
    try:
        table = _table_for(path.absolute())
        if table is None:
            return signals
        rows = _read(table)
    except (HfoDeskError, OSError):
        # Without the table's name, which holds the patient's label and would go into reports.
        warnings.append(
            "Types and bad channels were not read from the data set: its channels.tsv cannot be read, or has "
            "no column 'name'. Mend it."
        )
        return signals
    uses = Counter(map(contact_key, rows))
    loosely = {contact_key(name): row for name, row in rows.items() if uses[contact_key(name)] == 1}
    labels = {signal.label for signal in signals}
    loosely = {key: row for key, row in loosely.items() if row["name"] not in labels}
    matched = [rows.get(signal.label) or loosely.get(contact_key(signal.label), {}) for signal in signals]
    used = {row.get("name") for row in matched}
    if strangers := [name for name in rows if name not in used and "annotations" not in name.lower()]:
        warnings.append(
            f"The data set's channels.tsv lists channels that the recording lacks: {listed(strangers)}."
        )
    kinds = brain_by_type([row.get("type", "") for row in matched])
    typed = [
        replace(
            signal,
            brain=signal.brain if brain is None else brain,
            bad=signal.bad or row.get("status", "").lower() == "bad",
        )
        for signal, row, brain in zip(signals, matched, kinds, strict=True)
    ]
    if bad := [signal.label for signal in typed if signal.bad]:
        warnings.append(f"The data set calls {listed(bad)} bad: left out of the montages.")
    return with_low_pass(typed, map(_low_pass, matched))


def _low_pass(row: dict[str, str]) -> float:
    """Many data sets have the two cutoffs the other way round, so one of a few hertz is a high-pass."""
    high, low = (number(row.get(plain(key), "")) for key in ("high_cutoff", "low_cutoff"))
    cutoff = low if low > high else high
    return cutoff if cutoff > _HIGHEST_HIGH_PASS else 0.0


def _table_for(path: Path) -> Path | None:
    """By the inheritance principle: the nearest table whose name has no entity that the recording's lacks."""
    named = _RECORDING.match(path.name)
    if not named:
        return None
    entities = {*named[1].split("_"), "channels"}
    for folder in path.parents[:_LEVELS]:
        if tables := [each for each in folder.glob("*channels.tsv") if set(each.stem.split("_")) <= entities]:
            return max(tables, key=lambda each: (each.stem.count("_"), each.name))
        if (folder / "dataset_description.json").exists():
            break
    return None


def _read(table: Path) -> dict[str, dict[str, str]]:
    rows = read_rows(table)
    headings = [plain(cell) for cell in rows[0].cells] if rows else []
    if "name" not in headings:
        raise HfoDeskError(f"{table.name} has no column 'name'. Add it.")
    named = (dict(zip(headings, row.cells, strict=False)) for row in rows[1:])
    return {row["name"]: row for row in named if row.get("name")}
