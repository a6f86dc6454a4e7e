"""RIPPLELAB's analysis files, which are MAT files with one structure for each channel."""

import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hfodesk.errors import Advice, HfoDeskError
from hfodesk.exchange.mat7 import inner_structures
from hfodesk.exchange.options import ImportOptions
from hfodesk.exchange.source_rows import IN_SAMPLES, SAMPLE_HEADERS, SourceRows
from hfodesk.text_tables import Row, read_bytes

_INFO = "st_HFOInfo"
_FIELDS = ("m_EvtLims", "v_EvType", "s_Sampling", "str_ChLabel", "str_DetMethod")
# Type 1 is what every event has until someone classifies it.
_TYPES = {1: "hfo", 3: "ripple", 4: "fast_ripple", 5: "spike", 6: "artifact"}
_BY_EYE = re.compile("visual|manual", re.IGNORECASE)
_MOST_VALUES = 2_000_000
_Channels = Iterator[tuple[str, Mapping[str, Any]]]


def read_ripplelab(path: Path, options: ImportOptions) -> SourceRows:
    content = read_bytes(path)
    rows: list[Row] = []
    rates, analysed, methods = set(), [], set()
    try:
        channels = list((_version_73 if content.startswith(b"MATLAB 7.3") else _version_7)(content))
        for name, info in channels:
            limits = np.asarray(info.get("m_EvtLims", ()), float).reshape(-1, 2)
            types = np.asarray(info.get("v_EvType", np.ones(len(limits))), float).ravel()
            if len(limits):
                rates.add(float(np.ravel(info["s_Sampling"])[0]))
            # A structure's name cannot hold a hyphen; the label inside it can.
            label = info.get("str_ChLabel")
            channel = label.strip() if isinstance(label, str) and label.strip() else name
            analysed.append(channel)
            if isinstance(method := info.get("str_DetMethod"), str) and method.strip():
                methods.add(method.strip())
            for (start, end), code in zip(limits.tolist(), types.tolist(), strict=True):
                cells = [f"{start:.12g}", f"{end:.12g}", channel, _TYPES.get(code, f"type {code:g}")]
                rows.append(Row(len(rows) + 1, cells))
        if not channels or not all(0 < rate < np.inf for rate in rates):
            raise ValueError("no analysis")
    except Exception as error:  # SciPy and h5py raise errors of many types on a damaged file.
        raise HfoDeskError(
            f"{path.name} is damaged, or holds no RIPPLELAB analysis. Save it again."
        ) from error
    known = replace(IN_SAMPLES, detected=any(not _BY_EYE.search(method) for method in methods))
    rate = max(rates, default=None)
    source = SourceRows("RIPPLELAB analysis", SAMPLE_HEADERS, rows, known, rate, tuple(analysed))
    if len(rates) > 1:
        source.problems.append("Its channels have different rates. Save one analysis for each rate.")
    if options.offset is None:
        source.warnings.append(
            Advice(
                "RIPPLELAB counts from the start of the span that it had loaded. If that was not the "
                "recording's start, give it in seconds as the offset.",
                "offset",
            )
        )
    return source


def _version_7(content: bytes) -> _Channels:
    yield from inner_structures(content, _INFO).items()


def _version_73(content: bytes) -> _Channels:
    import h5py

    def child(group: Any, name: str) -> Any:
        # A link could lead to another file.
        inside = isinstance(group, h5py.Group) and isinstance(group.get(name, getlink=True), h5py.HardLink)
        return group[name] if inside else None

    def value(dataset: Any, in_cell: bool = False) -> Any:
        if dataset.nbytes > 8 * _MOST_VALUES or dataset.external or dataset.is_virtual:
            raise ValueError("too large, or stored elsewhere")
        if dataset.attrs.get("MATLAB_empty"):
            return ()
        array = dataset[()]
        if array.dtype == object and not in_cell:
            return value(file[array.flat[0]], True)
        is_text = dataset.attrs.get("MATLAB_class") in (b"char", "char")
        # MATLAB stores by column.
        return "".join(map(chr, array.ravel())) if is_text else array.T

    with h5py.File(io.BytesIO(content)) as file:
        for name in file:
            if isinstance(info := child(child(file, name), _INFO), h5py.Group):
                yield name, {key: value(info[key]) for key in _FIELDS if child(info, key) is not None}
