"""Channels' regions and onset-zone flags, from a BIDS channels.tsv."""

from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.store import Site
from hfodesk.text_tables import decoded, plain, split_rows
from hfodesk.workflows.study.study import Study

__all__ = ["Site", "read_sites"]

_REGION = ("region", "anatomy", "anatomicallocation", "anat", "label", "location", "area")
_ZONE = ("soz", "onsetzone", "seizureonsetzone", "seizureonset")
_FLAGS: dict[str, bool | None] = {
    **dict.fromkeys(("1", "1.0", "1,0", "yes", "y", "true", "x", "soz"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "no", "n", "false"), False),
    **dict.fromkeys(("", "n/a", "na"), None),
}


def read_sites(study: Study, path: Path) -> dict[str, Site]:
    """A pair is in the onset zone if either contact is, and outside if both are."""
    text, encoding = decoded(path)
    if encoding == "cp1252":
        # Which code page it is cannot be told, and a wrong guess would garble region names.
        raise HfoDeskError(f"{path.name} is not in UTF-8, as BIDS asks. Save it as UTF-8.")
    rows = split_rows(path.name, text)
    start = next((at for at, row in enumerate(rows) if "name" in map(plain, row.cells)), len(rows))
    header = [plain(cell) for row in rows[start : start + 1] for cell in row.cells]
    region, zone = (next((name for name in names if name in header), "") for names in (_REGION, _ZONE))
    described = (
        any("soz" in plain(cell) for row in rows for cell in row.cells) and "statusdescription" in header
    )
    if not (region or zone or described):
        raise HfoDeskError(f'{path.name} needs a column "name", and one named "region" or "soz".')
    body = [
        (row, {key: cell for key, cell in zip(header, row.cells, strict=False) if key})
        for row in rows[start + 1 :]
    ]
    # A table that only ticks the zone means "outside" by an empty cell.
    flags = {_FLAGS.get(cells.get(zone, "").lower()) for _, cells in body}
    blank = False if True in flags and False not in flags else None
    listed = {}
    for row, cells in body:
        flag = cells.get(zone, "").lower()
        if flag not in _FLAGS:
            raise HfoDeskError(
                f'Row {row.number} of {path.name} has "{flag}" for the onset zone. Use 1 or 0.'
            )
        # Some data sets say it in the status description instead.
        noted = "soz" in [word.strip() for word in cells.get("statusdescription", "").lower().split(",")]
        in_zone = (_FLAGS[flag] if flag else blank) if zone else noted if described else None
        place = cells.get(region, "")
        listed[plain(cells.get("name", ""))] = Site("" if place.lower() == "n/a" else place, in_zone)
    sites = {}
    for name in study.montage_channels:
        channel = study.recording.channel(name)
        contacts = (
            [channel.contact, *channel.references] if len(channel.references) == 1 else [channel.contact]
        )
        # A signal that was recorded as a pair names its contacts only in its label.
        spellings = ([name], contacts, name.split("-"))
        found = ([listed.get(plain(each)) for each in names] for names in spellings)
        if own := next((each for each in found if any(each)), None):
            regions = dict.fromkeys(site.region for site in own if site and site.region)
            zones = {site.soz if site else None for site in own}
            sites[name] = Site(
                " / ".join(regions), True if True in zones else None if None in zones else False
            )
    if not sites:
        raise HfoDeskError(f"{path.name} names none of this recording's channels. Is it the right file?")
    return sites
