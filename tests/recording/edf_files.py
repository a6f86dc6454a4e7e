"""EDF files put together byte by byte, since pyedflib will not write the faulty ones."""

from itertools import zip_longest

import numpy as np


def header(labels, samples, records, *, seconds=1, bdf=False, kind="", date="01.01.00", **fields):
    def column(value, width):
        values = value if isinstance(value, list) else [value] * len(labels)
        return b"".join((v if isinstance(v, bytes) else str(v).encode()).ljust(width) for v in values)

    fixed = f"{'X':160}{date:8}00.00.00{256 * (len(labels) + 1):<8}{kind:44}{records:<8}{seconds:<8}"
    ranges = {"low": -32768, "high": 32767, "digital_low": -32768, "digital_high": 32767}
    return b"".join(
        [
            b"\xffBIOSEMI" if bdf else b"0       ",
            f"{fixed}{len(labels):<4}".encode(),
            column(list(labels), 16),
            column("", 80),
            column(fields.get("unit", "uV"), 8),
            *(column(fields.get(name, default), 8) for name, default in ranges.items()),
            column("", 80),
            column(samples, 8),
            column("", 32),
        ]
    )


def write(path, signals, *, records=4, claimed=None, onsets=None, bdf=False, labels=None, notes=(), **fields):
    """`signals` maps labels to stored values, which by default are also microvolts."""
    width = 3 if bdf else 2
    rows = [np.asarray(values, "<i4").reshape(records, -1) for values in signals.values()]
    labels, samples = list(labels or signals), [row.shape[1] for row in rows]
    parts = [row[..., None].view(np.uint8)[..., :width].reshape(records, -1) for row in rows]
    if onsets is not None:
        room = 12 + max(map(len, notes), default=0)
        lists = zip_longest(onsets, notes, fillvalue=b"")
        stamps = b"".join((f"+{at}\x14\x14".encode() + more).ljust(room * width, b"\0") for at, more in lists)
        parts.append(np.frombuffer(stamps, np.uint8).reshape(records, -1))
        labels, samples = [*labels, "EDF Annotations"], [*samples, room]
        fields.setdefault("kind", "EDF+D")
    head = header(labels, samples, records if claimed is None else claimed, bdf=bdf, **fields)
    path.write_bytes(head + np.hstack(parts).tobytes())
    return path


def noise(labels, length=400, size=1000):
    random = np.random.default_rng(1)
    return {label: random.integers(-size, size, length) for label in labels}
