"""The table of a batch: a row for each channel of each recording."""

from pathlib import Path

from hfodesk.batch.cohort import Member
from hfodesk.errors import Advice, HfoDeskError
from hfodesk.exchange.cells import TABLE_FORMATS
from hfodesk.files import WriteError, check_writable
from hfodesk.marks import Kind
from hfodesk.reporting.items import Value
from hfodesk.reporting.rates import zone_text
from hfodesk.reporting.saving import Source
from hfodesk.workflows.results.rates import Rates

HEADERS = (
    *("Recording", "Subject", "Layer", "Channel", "Minutes", "HFOs", "HFOs a minute", "95% from", "95% to"),
    *("Ripples a minute", "Fast ripples a minute", "Rank", "Phi", "Region", "In zone"),
    *("Fingerprint", "Caveats"),
)


def rate_rows(member: Member, rates: Rates, source: Source) -> list[list[Value]]:
    rows: list[list[Value]] = []
    for channel, own in rates.channels.items():
        main, kinds = own.kinds[rates.main], map(own.kinds.get, (Kind.RIPPLE, Kind.FAST_RIPPLE))
        rows.append(
            [
                *(member.name, member.patient, rates.name, channel),
                *(main.minutes, main.count, main.per_minute, *main.interval),
                *(rate.per_minute if rate else None for rate in kinds),
                *(own.rank, own.phi, own.site.region or None),
                zone_text(own.site),
                *(source.fingerprint, source.caveat_text),
            ]
        )
    return rows


def check_table(path: Path) -> None:
    """Before the work, which may take hours."""
    if path.suffix.lower() not in TABLE_FORMATS:
        raise HfoDeskError(f"Cannot tell the format of {path.name}. Use {' or '.join(TABLE_FORMATS)}.")
    try:
        check_writable(path.parent)
    except WriteError as error:
        raise HfoDeskError(
            Advice(f"{error} The studies and their table can be kept in another folder.", "store")
        ) from error
