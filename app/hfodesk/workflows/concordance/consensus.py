"""The layer in which two reviewers settle their disagreements."""

from dataclasses import replace

import numpy as np

from hfodesk.analysis.gold import common_coverage
from hfodesk.errors import HfoDeskError
from hfodesk.marks import REJECTED, Coverage, Kind, Layer, Mark, MarkTable, Role, Span, Spans
from hfodesk.marks.settings import Provenance
from hfodesk.marks.table import now
from hfodesk.marks.verdicts import CHOICE
from hfodesk.workflows.concordance.disputes import Choice, Dispute, Pairing
from hfodesk.workflows.marking.layer_editor import Edit
from hfodesk.workflows.marking.mark_editor import MarkEditor
from hfodesk.workflows.study.names import consensus_name
from hfodesk.workflows.study.study import Study

# Each dispute is a row that never counts. It holds the choice, and how long each reviewer's part was.
_FIRST, _SECOND = "first_us", "second_us"


class Discussion(MarkEditor):
    def __init__(self, study: Study, pairing: Pairing) -> None:
        """Goes on with the stored consensus. A choice stands while the marks that it was made on do."""
        name, names = consensus_name(pairing.names), pairing.names
        origin = Provenance(not_independent=True, reviewers=names, consensus=True).to_json()
        super().__init__(study, Layer(name, Role.VISUAL, study.recording.fingerprint, settings=origin))
        try:
            self.check_writable()
            if not self.layer.provenance.consensus:
                raise HfoDeskError(f'"{name}" names a layer that is no consensus. Rename that one first.')
        except HfoDeskError:
            self.close()
            raise
        self.pairing = pairing
        self.choices = self._stored_choices()
        self._rows: list[list[int]] = []
        self._lay_out()
        self.place = self.next_undecided(-1) or 0

    @property
    def current(self) -> Dispute | None:
        return self.pairing.disputes[self.place] if self.pairing.disputes else None

    def next_undecided(self, after: int) -> int | None:
        places = [at for at, choice in enumerate(self.choices) if choice is Choice.UNDECIDED]
        return next((at for at in places if at > after), places[0] if places else None)

    def decide(self, choice: Choice) -> None:
        """Settle the current dispute, and go on to the next that is undecided."""
        if (dispute := self.current) is None:
            return
        row = self._rows[self.place][0]
        self.edit("choice", self._marks(dispute, choice, row), self._rows[self.place])
        if (following := self.next_undecided(self.place)) is not None:
            self.place = following

    def visible(self, span: Span) -> MarkTable:
        """None can be dragged: only a choice changes them."""
        return MarkTable()

    def _edited(self, edit: Edit) -> Layer:
        record = next(mark for mark in edit.added if CHOICE in mark.extras)
        self.place = next(at for at, ids in enumerate(self._rows) if ids[0] == record.id)
        self.choices[self.place] = Choice(int(record.extras[CHOICE]))
        self._rows[self.place] = [record.id, *(mark.id for mark in edit.added if mark.id != record.id)]
        return _counted(super()._edited(edit))

    def _marks(self, dispute: Dispute, choice: Choice, row: int) -> list[Mark]:
        channel, kind = dispute.channel, dispute.kind
        held = {REJECTED: 1, CHOICE: choice, _FIRST: dispute.first.total, _SECOND: dispute.second.total}
        taken = (Mark(self.new_id(), channel, *part, kind) for part in dispute.taken(choice))
        return [Mark(row, channel, *dispute.span, kind, extras=held), *taken]

    def _stored_choices(self) -> list[Choice]:
        made = {
            (mark.channel, mark.span, mark.kind, mark.extras[_FIRST], mark.extras[_SECOND]): mark.extras[
                CHOICE
            ]
            for mark in self.layer.all_marks
            if CHOICE in mark.extras
        }
        return [
            Choice(
                int(made.get((each.channel, each.span, each.kind, each.first.total, each.second.total), 0))
            )
            for each in self.pairing.disputes
        ]

    def _lay_out(self) -> None:
        pairing, layer, stamp = self.pairing, self.layer, now()
        marks = [Mark(self.new_id(), channel, *span, kind) for channel, span, kind in pairing.agreed]
        for dispute, choice in zip(pairing.disputes, self.choices, strict=True):
            own = self._marks(dispute, choice, self.new_id())
            self._rows.append([mark.id for mark in own])
            marks += own
        # A decision keeps its time, by which it is weighed against a colleague's.
        times = {
            (each.channel, each.span, each.kind): each.changed
            for each in layer.all_marks
            if CHOICE in each.extras
        }
        table = MarkTable.of(
            replace(mark, created=stamp, changed=times.get((mark.channel, mark.span, mark.kind), stamp))
            for mark in marks
        )

        def covered(before: Coverage, kind: Kind) -> Coverage:
            elsewhere = before - Coverage.uniform(before.channels, Spans.of([pairing.span]))
            return elsewhere | common_coverage(pairing.layers, pairing.span, kind)

        stale = layer.all_marks.ids[layer.all_marks.rows_in(pairing.span)]
        layer = replace(
            layer,
            all_marks=layer.all_marks.edited(stale, table),
            seen_hfo=covered(layer.seen_hfo, Kind.HFO),
            seen_spike=covered(layer.seen_spike, Kind.SPIKE),
            simulated=any(each.simulated for each in pairing.layers),
        )
        self._publish(_counted(layer))


def _counted(layer: Layer) -> Layer:
    left = int(np.count_nonzero(layer.all_marks.extra(CHOICE) == Choice.UNDECIDED))
    return layer.with_settings(replace(layer.provenance, undecided=left or None))
