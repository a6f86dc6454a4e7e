"""Simulated microvolts as an EDF+ file."""

import datetime
import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hfodesk.errors import HfoDeskError
from hfodesk.files import SIMULATOR, replacing

_DIGITAL_MAX = 32767
_LARGEST_MICROVOLTS = 9_999_999
_LABEL_LENGTH = 16
_RECORD_SECONDS = (1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 2, 4, 5, 10)


def write_edf(path: str | os.PathLike[str], channels: Sequence[str], rate: float, samples: ArrayLike) -> None:
    """Write a row of microvolts for each channel. The same input gives the same bytes."""
    import pyedflib

    rows = np.asarray(samples)
    if rows.ndim != 2 or len(rows) != len(channels) or not rows.size:
        raise HfoDeskError("An EDF file needs one row of samples for each channel. Check the array's shape.")
    peaks = [float(np.abs(row).max()) for row in rows]
    if not all(peak <= _LARGEST_MICROVOLTS for peak in peaks):
        raise HfoDeskError(
            "EDF cannot hold missing samples or those of 10 V and more. Give finite microvolts."
        )
    limits = [max(math.ceil(peak), 1) for peak in peaks]
    headers = [_header(name, rate, limit) for name, limit in zip(channels, limits, strict=True)]
    seconds = _record_seconds(rate, rows.shape[1])
    per_record, scale = round(seconds * rate), _DIGITAL_MAX / np.array(limits)[:, None]
    with replacing(Path(path)) as temporary:
        # pyedflib's own error would not say why a file cannot be made.
        temporary.touch()
        with warnings.catch_warnings(), pyedflib.EdfWriter(str(temporary), len(channels)) as writer:
            warnings.filterwarnings("ignore", "Forcing a specific record_duration")
            writer.setDatarecordDuration(seconds)
            writer.setSignalHeaders(headers)
            writer.setStartdatetime(datetime.datetime(2000, 1, 1))
            writer.setEquipment(SIMULATOR)
            for first in range(0, rows.shape[1], per_record):
                record = np.rint(rows[:, first : first + per_record] * scale).astype(np.int32)
                if writer.blockWriteDigitalSamples(record.ravel()) < 0:
                    raise OSError("the samples could not be written")
        _check_complete(temporary)


def _check_complete(path: Path) -> None:
    # pyedflib does not report a disk that fills during its last flush, but refuses to open the result.
    import pyedflib

    pyedflib.EdfReader(str(path), pyedflib.DO_NOT_READ_ANNOTATIONS).close()


def _header(name: str, rate: float, limit: int) -> dict[str, str | float]:
    if not (0 < len(name) <= _LABEL_LENGTH and name.isascii() and name.isprintable()):
        raise HfoDeskError(f"EDF cannot hold the name '{name}'. Use 1 to {_LABEL_LENGTH} ASCII characters.")
    return {
        "label": name,
        "dimension": "uV",
        "sample_frequency": rate,
        "physical_min": -limit,
        "physical_max": limit,
        "digital_min": -_DIGITAL_MAX,
        "digital_max": _DIGITAL_MAX,
        "transducer": "",
        "prefilter": "",
    }


def _record_seconds(rate: float, length: int) -> float:
    """A record length that divides the signal, so that nothing is padded or dropped."""
    for seconds in _RECORD_SECONDS:
        count = seconds * rate
        if 1 <= count <= length and math.isclose(count, round(count)) and length % round(count) == 0:
            return seconds
    raise HfoDeskError(
        f"{length} samples at {rate:g} Hz do not fill whole EDF records. Use a whole rate and whole seconds."
    )
