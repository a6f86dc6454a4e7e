"""A study's first gains, from its own background."""

from contextlib import suppress
from statistics import median_low

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Span, to_us
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.viewing.mains import probe_starts
from hfodesk.workflows.viewing.pages import load_page
from hfodesk.workflows.viewing.viewport import DEFAULT_GAINS, Pane

_MOST_CHANNELS = 12
# Long enough to hold slow waves, which set the unfiltered gain.
_PROBE = 3_000_000


def first_gains(study: Study) -> dict[Pane, float]:
    """The agreed gains, or else those that fit a few fixed pages.

    The interval and the choice of channels play no part, since they may change between two reviewers.
    """
    agreed = {pane: study.settings.gains[pane] for pane in Pane if pane in study.settings.gains}
    if len(agreed) == len(Pane):
        return agreed
    channels = study.montage_channels[:: max(-(-len(study.montage_channels) // _MOST_CHANNELS), 1)]
    pages = []
    # The traces say why a file cannot be read.
    with suppress(HfoDeskError):
        for start in map(to_us, probe_starts(study.recording)[::2]):
            pages.append(load_page(study.recording, channels, Span(start, start + _PROBE), tuple(Pane)))
    fitted = {pane: [gain for page in pages if (gain := page.fitting_gain(pane))] for pane in Pane}
    return {pane: float(median_low(fitted[pane] or [DEFAULT_GAINS[pane]])) for pane in Pane} | agreed
