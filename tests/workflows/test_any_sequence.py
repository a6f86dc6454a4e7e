"""Whatever reviewers do, in whatever order, a blind result stays and every rate equals a plain recount.

The recount keeps its own books, in sets of milliseconds, and shares no code with the product.
HFODESK_SEQUENCES sets how many sequences are played.
"""

import os
from collections import defaultdict
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest

from hfodesk import HfoDeskError, check_concordance, import_marks, open_study
from hfodesk.marks import Coverage, Kind, Layer, Role, Spans
from hfodesk.marks.exclusions import Exclusion
from hfodesk.marks.verdicts import Verdict
from hfodesk.simulate import write_edf
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.validation.editor import Validation
from hfodesk.workflows.viewing.viewport import View
from tests.layers import ms, table

CHANNELS = ("A1-A2", "A2-A3", "A3-A4")
LENGTH = 6000
PAGE = 1200
CANDIDATES = [
    ("ripple", start, start + 60, name) for start in range(300, LENGTH, 900) for name in CHANNELS[:2]
]


def instants(start, stop):
    return set(range(start, stop))


def count(marks, kinds, channel, covered):
    """Marks that touch are one event, which counts if any of it is covered."""
    marked = set().union(*(instants(a, b) for kind, a, b, name in marks if kind in kinds and name == channel))
    events, counts = 0, False
    for time in sorted(marked):
        counts |= time in covered
        if time + 1 not in marked:
            events, counts = events + counts, False
    return events


class Lab:
    """Does each thing in the product, and writes it down."""

    def __init__(self, path, seed):
        self.path, self.rng = path, np.random.default_rng(seed)
        self.marks = defaultdict(dict)
        self.seen, self.own_excluded = (defaultdict(lambda: defaultdict(set)) for _ in range(2))
        self.exclusions, self.verdicts, self.blind = set(), defaultdict(dict), {}
        self.study = open_study(path)
        everything = Coverage.uniform(CHANNELS, Spans.of([self.study.whole]))
        run = Layer("run", Role.DETECTOR, self.study.recording.fingerprint, table(*CANDIDATES), everything)
        self.study.store.add(run)
        self.session = Session(self.study, "A")

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def some_span(self, longest):
        start = int(self.rng.integers(LENGTH - longest))
        return start, start + int(self.rng.integers(20, longest))

    def mark(self):
        row = (
            self.pick(["ripple", "ripple", "fast_ripple", "artifact"]),
            *self.some_span(300),
            self.pick(CHANNELS),
        )
        added = self.session.marking.add(row[3], ms(*row[1:3]), Kind(row[0]))
        self.marks[self.session.reviewer][added] = row

    def delete(self):
        if own := self.marks[self.session.reviewer]:
            chosen = self.pick(list(own))
            self.session.marking.delete(self.session.marking.mark(chosen))
            del own[chosen]

    def look(self):
        start, channels = PAGE * int(self.rng.integers(LENGTH // PAGE)), CHANNELS[: self.pick([2, 3])]
        page = SimpleNamespace(span=ms(start, start + PAGE), channels=channels, can_show=lambda *_: True)
        self.session.marking.count_page(page, View(start * 1000, split_length=PAGE * 1000))
        for name in channels:
            self.seen[self.session.reviewer][name] |= instants(start, start + PAGE)

    def exclude_for_oneself(self):
        name, span = self.pick(CHANNELS), self.some_span(1500)
        self.session.marking.exclude([name], ms(*span))
        self.own_excluded[self.session.reviewer][name] |= instants(*span)

    def exclude_for_all(self):
        name, span = self.pick([None, *CHANNELS]), self.some_span(1500)
        span = None if name and self.rng.random() < 0.2 else span
        self.session.exclude_from_study([Exclusion(name, span and ms(*span))])
        self.exclusions.add((name, span))

    def take_back(self):
        if self.exclusions:
            name, span = chosen = self.pick(sorted(self.exclusions, key=str))
            self.session.exclude_from_study(taken_back=[Exclusion(name, span and ms(*span))])
            self.exclusions.remove(chosen)

    def switch(self):
        self.session.close()
        self.session = Session(self.study, self.pick("AB"))

    def reopen(self):
        self.close()
        self.study = open_study(self.path)
        self.session = Session(self.study, self.session.reviewer)

    def import_again(self):
        rows = [(self.pick(["ripple", "fast_ripple"]), *self.some_span(300), name) for name in CHANNELS * 3]
        lines = [f"{a / 1000}\t{(b - a) / 1000}\t{name}\t{kind}" for kind, a, b, name in rows]
        file, stop = self.path.with_name("events.tsv"), self.pick([3000, LENGTH])
        file.write_text("\n".join(["onset\tduration\tchannel\ttrial_type", *lines]))
        import_marks(self.study, file, "C", ms(0, stop), replace_layer=True)
        self.marks["C"] = dict(enumerate(rows))
        self.seen["C"] = {name: instants(0, stop) for name in CHANNELS}

    def validate(self):
        session = self.session
        run = session.blinding.request_run("the run", "run").confirm().layer("run")
        session.begin_validation(Validation(self.study, run, session.reviewer))
        given = self.verdicts[session.reviewer]
        for _ in range(self.rng.integers(1, 9)):
            if (mark := session.validation.current) is not None:
                assert not instants(mark.start // 1000, mark.stop // 1000) <= self.excluded(
                    session.reviewer, mark.channel
                )
                verdict = given[mark.start // 1000, mark.channel] = self.pick(["accept", "reject", "unsure"])
                session.validation.judge(Verdict[verdict.upper()])
        session.end_validation()

    def compare(self):
        self.session.flush()
        pair = self.pick([("A", "B"), ("A", "B"), ("A", "C"), ("B", "C")])
        if not all(map(self.study.find, pair)):
            return
        revealed = self.session.blinding.request_comparison(self.study.first_minute, "kappa", pair).confirm()
        with suppress(HfoDeskError):
            (result,) = self.session.protocol.comparing(revealed).work().group.pairs
            if result.blind.channels:
                self.blind.setdefault(pair, summary(result))

    def excluded(self, reviewer, channel):
        spans = (span or (0, LENGTH) for name, span in self.exclusions if name in (None, channel))
        return self.own_excluded[reviewer][channel].union(*(instants(*span) for span in spans))

    def recount_marks(self, reviewer, channel):
        marks = self.marks[reviewer].values()
        artifacts = (instants(a, b) for kind, a, b, name in marks if (kind, name) == ("artifact", channel))
        return marks, self.seen[reviewer][channel].difference(self.excluded(reviewer, channel), *artifacts)

    def recount_verdicts(self, reviewer, channel):
        given, excluded = self.verdicts[reviewer], self.excluded(reviewer, channel)
        own = [row for row in CANDIDATES if row[3] == channel]
        waiting = [a for _, a, b, _ in own if (a, channel) not in given and not instants(a, b) <= excluded]
        begun = waiting and any((a, channel) in given for _, a, _, _ in own if a < waiting[0])
        stop = waiting[0] if begun else 0 if waiting else LENGTH
        return [row for row in own if given.get((row[1], channel)) == "accept"], instants(0, stop) - excluded

    def check(self):
        self.session.flush()
        with open_study(self.path) as fresh:
            for pair, first in self.blind.items():
                assert summary(check_concordance(fresh, *map(fresh.layer, pair))) == first
            for info in fresh.layers(Role.VISUAL, Role.VALIDATION, Role.DETECTOR):
                assert shown(fresh, fresh.layer(info.name)) == self.recounted(info), info.name

    def recounted(self, info):
        found = {}
        for channel in CHANNELS:
            if info.role is Role.DETECTOR:
                marks, covered = CANDIDATES, instants(0, LENGTH) - self.excluded("nobody", channel)
            else:
                recount = self.recount_marks if info.role is Role.VISUAL else self.recount_verdicts
                marks, covered = recount(info.author, channel)
            for kind, kinds in (("ripple", ["ripple"]), ("hfo", ["ripple", "fast_ripple"])):
                if covered:
                    found[channel, kind] = pytest.approx(
                        count(marks, kinds, channel, covered) * 60_000 / len(covered)
                    )
        return found

    def close(self):
        self.session.close()
        self.study.close()


def summary(result):
    return result.standing, {name: (own.bins, own.events) for name, own in result.blind.channels.items()}


def shown(study, layer):
    try:
        channels = rates(study, layer).channels
    except HfoDeskError:
        return {}
    return {
        (name, kind): own.kinds[kind].per_minute
        for name, own in channels.items()
        for kind in ("ripple", "hfo")
    }


STEPS = {
    **{"mark": 7, "look": 7, "delete": 2, "switch": 4, "reopen": 1, "compare": 2, "import_again": 1},
    **{"exclude_for_oneself": 1, "exclude_for_all": 1.5, "take_back": 1, "validate": 1},
}


@pytest.mark.parametrize("seed", range(int(os.environ.get("HFODESK_SEQUENCES", 3))))
def test_blind_results_stay_and_rates_equal_a_recount(tmp_path, seed):
    path = tmp_path / "simulated.edf"
    write_edf(path, CHANNELS, 1000, np.random.default_rng(0).normal(0, 20, (3, LENGTH)))
    lab, weights = Lab(path, seed), np.array(list(STEPS.values()))
    # Both begin blind, or few sequences would have a blind result to keep.
    opening = ["look", "look", "look", "mark", "mark", "mark"]
    try:
        for reviewer in "BA":
            lab.session.close()
            lab.session = Session(lab.study, reviewer)
            for step in opening:
                getattr(lab, step)()
        for step in lab.rng.choice(list(STEPS), 45, p=weights / weights.sum()):
            getattr(lab, step)()
            lab.check()
        assert lab.blind
    finally:
        lab.close()
