"""Channels' regions, and their flags for the onset zone and the resection, from a BIDS channels.tsv."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.recording.labels import contact_key, matching, parse_labels
from hfodesk.recording.source import listed as named
from hfodesk.store import Site
from hfodesk.text_tables import decoded, plain, split_rows
from hfodesk.workflows.study.study import Study

__all__ = ["Site", "read_sites"]

_REGION = ("region", "anatomy", "anatomicallocation", "anat", "label", "location", "area")
_ZONE = ("soz", "onsetzone", "seizureonsetzone", "seizureonset")
_RESECTED = ("resected", "resection")
_FLAGS: dict[str, bool | None] = {
    **dict.fromkeys(("1", "1.0", "1,0", "yes", "y", "true", "x", "soz"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "no", "n", "false"), False),
    **dict.fromkeys(("", "n/a", "na"), None),
}


def read_sites(
    study: Study, path: Path, before: Mapping[str, Site] | None = None, warnings: list[str] | None = None
) -> dict[str, Site]:
    """A pair is in the onset zone if either contact is, and outside if all those listed are.

    It is resected if either contact is, and spared only if both are listed so.

    What the table has no column for stays as it is in `before`, by default the study's sites.
    `warnings` gains the names that match nothing.
    """
    before = study.settings.sites if before is None else before
    text, encoding = decoded(path)
    if encoding == "cp1252":
        # Which code page it is cannot be told, and a wrong guess would garble region names.
        raise HfoDeskError(f"{path.name} is not in UTF-8, as BIDS asks. Save it as UTF-8.")
    rows = split_rows(path.name, text)
    start = next((at for at, row in enumerate(rows) if "name" in map(plain, row.cells)), len(rows))
    header = [plain(cell) for row in rows[start : start + 1] for cell in row.cells]
    region, zone, cut = (
        next((name for name in names if name in header), "") for names in (_REGION, _ZONE, _RESECTED)
    )
    described = (
        any("soz" in plain(cell) for row in rows for cell in row.cells) and "statusdescription" in header
    )
    if not (region or zone or cut or described):
        raise HfoDeskError(
            f'{path.name} needs a column "name", and one named "region" or "soz" or "resected".'
        )
    body = [
        (row.number, {key: cell for key, cell in zip(header, row.cells, strict=False) if key})
        for row in rows[start + 1 :]
    ]
    zones, cuts = _flags(path, body, zone, "the onset zone"), _flags(path, body, cut, "the resection")
    listed = {}
    for (_, cells), flag, resected in zip(body, zones, cuts, strict=True):
        # Some data sets say it in the status description instead.
        noted = "soz" in [word.strip() for word in cells.get("statusdescription", "").lower().split(",")]
        in_zone = flag if zone else noted if described else None
        place = cells.get(region, "")
        listed[cells.get("name", "")] = Site("" if place.lower() == "n/a" else place, in_zone, resected)
    sites, used = {}, set()
    labels = parse_labels(contact.name for contact in study.recording.contacts)
    for name in study.montage_channels:
        contacts = list(study.recording.channel(name).own_contacts)
        # A signal that was recorded as a pair names its contacts only in its label.
        spellings = ([name], contacts, [labels[each].short for each in contacts], name.split("-"))
        found = ([matching(each, listed) for each in names] for names in spellings)
        if matched := next((each for each in found if any(each)), None):
            used |= set(matched)
            own = [listed[each] for each in matched if each is not None]
            regions = dict.fromkeys(site.region for site in own if site.region)
            held = before.get(name, Site())
            sites[name] = Site(
                " / ".join(regions) if region else held.region,
                _either({site.soz for site in own}) if zone or described else held.soz,
                _either({listed[each].resected if each else None for each in matched})
                if cut
                else held.resected,
            )
    if not sites:
        raise HfoDeskError(f"{path.name} names none of this recording's channels. Is it the right file?")
    known = {
        contact_key(contact.name) for contact in study.recording.contacts if not contact.brain or contact.bad
    }
    if warnings is not None and (
        left := [n for n in listed if n and n not in used and contact_key(n) not in known]
    ):
        warnings.append(f"These names in {path.name} match no channel of the montage: {named(left, 20)}.")
    return sites


def _flags(
    path: Path, body: Sequence[tuple[int, dict[str, str]]], column: str, what: str
) -> list[bool | None]:
    words = [cells.get(column, "").lower() for _, cells in body]
    for (number, _), word in zip(body, words, strict=True):
        if word not in _FLAGS or (word == "soz" and column in _RESECTED):
            raise HfoDeskError(f'Row {number} of {path.name} has "{word}" for {what}. Use 1 or 0.')
    # A table that only ticks channels means "no" by an empty cell.
    flags = {_FLAGS[word] for word in words}
    blank = False if True in flags and False not in flags else None
    return [_FLAGS[word] if word else blank for word in words]


def _either(flags: set[bool | None]) -> bool | None:
    return True if True in flags else None if None in flags else False
