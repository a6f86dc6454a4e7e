"""The one way from a reviewer to the content of other layers.

A `RevealRequest` holds the question to ask. Confirming it records the reveal, and only that gives a
`Revealed`, which reads the named layers in the named span and nothing else.
"""

import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Role, Span
from hfodesk.store import LayerInfo
from hfodesk.store.folder import name_key
from hfodesk.workflows.blinding.keeping import Keeping
from hfodesk.workflows.detection.training import Trained
from hfodesk.workflows.marking.mark_editor import MarkEditor
from hfodesk.workflows.marking.visual import VisualMarking, share_text
from hfodesk.workflows.results.choice import choose
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.names import VALIDATED, verdicts_name
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.editor import Validation
from hfodesk.workflows.validation.miss_check import MissCheck


@dataclass(frozen=True)
class Revealed:
    """The layers that a reviewer may now see, within one span."""

    span: Span
    names: tuple[str, ...]
    _read: Callable[[str], Layer]

    def layer(self, name: str) -> Layer:
        """The part of a layer that may be shown."""
        return self.uncut(name).within(self.span)

    def uncut(self, name: str) -> Layer:
        """All of a layer, for a result within the span, which must be the same as without blinding.

        Only workflows may call this: the window shows their results, and never the layer.
        """
        if name_key(name) not in map(name_key, self.names):
            raise RuntimeError("This layer was not named when the reveal was asked for.")
        return self._read(name)

    def layers(self) -> list[Layer]:
        return [self.layer(name) for name in self.names]


@dataclass(frozen=True)
class RevealRequest:
    # None where there is nothing new to record.
    question: str | None
    confirm: Callable[[], Revealed]


class Blinding:
    """What one reviewer has seen, and may see, of one study."""

    def __init__(self, study: Study, marking: VisualMarking) -> None:
        self._study, self._marking = study, marking
        self._keeping = Keeping(study, self._read)
        # The verdicts that the reviewer has open, if any.
        self._validation: Validation | None = None

    def request(
        self,
        span: Span,
        what: str,
        names: Sequence[str],
        compared: Mapping[str, Span] | None = None,
        for_comparison: bool = True,
    ) -> RevealRequest:
        """To show, within a span, anything that follows from these layers or from a detector.

        Each layer in `compared` is kept as it stands in its span, whoever edits it later.
        """
        runs, to_keep = (
            self._unseen_verdicts(names),
            self._keeping.not_yet_kept(compared or {}, for_comparison),
        )
        revealed = Revealed(span, tuple(names), self._read)
        is_new = bool(runs) or not self._marking.has_seen_others(span)
        if not is_new and not to_keep:
            return RevealRequest(None, lambda: revealed)
        if is_new:
            self._marking.check_writable()

        def confirm() -> Revealed:
            self._keeping.keep(to_keep, for_comparison)
            self._marking.reveal(span, what)
            for run in runs:
                self._reveal_verdicts(run)
            return revealed

        question = self._question(self._study.whole if runs else span, what, bool(runs))
        return RevealRequest(
            "\n\n".join([question, *self._keeping.consequences(to_keep, self._marking.layer.name)]), confirm
        )

    def request_comparison(self, span: Span, what: str, names: Sequence[str]) -> RevealRequest:
        """To show how far these layers agree."""
        verdicts, span = self._keeping.by_verdicts(names), self._keeping.span_to_compare(names, span)
        shown = self._study.whole if verdicts else span
        return self.request(shown, what, names, self._keeping.in_time(names, span) | verdicts)

    def request_reference(
        self, span: Span, what: str, reviewers: Sequence[str], others: Sequence[str] = ()
    ) -> RevealRequest:
        """To judge by the reviewers' gold standards. Time that they have yet to mark stays blind for them."""
        return self.request(
            span, what, [*reviewers, *others], self._keeping.as_references(reviewers, span), False
        )

    def request_report(self, reviewers: Sequence[str], runs: Sequence[str]) -> RevealRequest:
        study = self._study
        names = dict.fromkeys([self._marking.layer.name, *(info.name for info in study.layers())])
        verdicts = self._keeping.by_verdicts([*reviewers, *runs])
        minute = self._keeping.span_to_compare(reviewers, study.first_minute)
        compared = self._keeping.in_time(reviewers, minute) | verdicts
        return self.request(
            study.whole if verdicts else study.interval, "every layer, in a report,", list(names), compared
        )

    def request_layer(self, span: Span, what: str, name: str) -> RevealRequest:
        """To show one layer alone, which is no reveal if it holds the reviewer's own marks."""
        if name == self._marking.layer.name:
            return RevealRequest(None, lambda: Revealed(span, (name,), self._read))
        return self.request(span, what, [name])

    def request_run(self, what: str, name: str) -> RevealRequest:
        """To show all that a run found."""
        info = self._study.find(name)
        return self.request_layer((info and info.as_run.span) or self._study.whole, what, name)

    def notices(self) -> list[str]:
        """For a reviewer whose marks were kept as they stood, though they have seen nobody else's."""
        kept = None
        with contextlib.suppress(HfoDeskError):
            kept = self._study.compared.kept(self._marking.layer.name)
        spans = ", ".join(map(str, kept.revealed - self._marking.layer.seen_others)) if kept else ""
        return (
            [f"Your marks for {spans} were sent, or compared with others. Changes there are not blind."]
            if spans
            else []
        )

    def best_founded(self) -> str | None:
        """The layer whose rates a report gives unless another is chosen. The name reveals nothing."""
        with contextlib.suppress(HfoDeskError):
            return choose(self._study, self._read, None, None, None).main.name
        return None

    def model_of(self, run: str) -> Trained:
        """For saving to a file; it shows the reviewer nothing."""
        return Trained.of_run(self._study.store.read(run))

    def miss_check(self, run: str) -> MissCheck:
        """It keeps only where the run searched, and so shows the reviewer nothing."""
        layer = self._read(run)
        return MissCheck(self._study, layer.within(layer.as_run.span or self._study.whole), self._reviewer)

    def own_rates(self) -> Callable[[], Rates]:
        """Works out, on any thread, the rates of the open verdicts as they stand now."""
        assert self._validation is not None
        return partial(rates, self._study, self._read(self._validation.layer.name))

    def own_layers(self) -> list[Layer]:
        """The reviewer's verdicts and marks as they stand, which it is no reveal to read."""
        # A consensus is the pair's, and goes along with either's verdicts.
        verdicts: list[Layer | LayerInfo] = [
            *([self._validation.layer] if self._validation else []),
            *self._study.layers(Role.VALIDATION),
        ]
        names = [each.name for each in verdicts if each.author == self._reviewer and not each.consensus_of]
        return list(map(self._read, dict.fromkeys([*names, self._reviewer])))

    @property
    def _reviewer(self) -> str:
        return self._marking.layer.name

    def follow(self, validation: Validation | None) -> None:
        """Verdicts that are begun after seeing others' verdicts on the run are never blind."""
        self._validation = validation
        if validation and self._has_seen_verdicts(validation.run.name) and not validation.layer.reveals:
            validation.record_reveal(self._study.whole, _verdicts_on(validation.run.name))

    def _read(self, name: str) -> Layer:
        """A layer that is being edited as it stands in memory, or another as it is stored."""
        editors = (each.layer for each in (self._marking, self._validation) if each is not None)
        layer = next((each for each in editors if name_key(each.name) == name_key(name)), None)
        layer, own = layer or self._study.store.read(name), self._marking.layer
        return self._study.adopted(layer, own.excluded if layer.author == own.name else None)

    def _question(self, span: Span, what: str, verdicts: bool) -> str:
        own = self._read(self._marking.layer.name)
        share = "" if verdicts else f"You have reviewed {share_text(self._study, own, span)} of that span. "
        kept = ", ".join(map(str, own.revealed.clip(span)))
        if own.revealed.contains(*span) and not verdicts:
            blind = "Your blind marks there were kept earlier, and stay as they were;"
        else:
            blind = (
                f"Your {'verdicts' if verdicts else 'marks'} there are kept as they stand now, as your "
                "blind ones"
            )
            blind += f" (those for {kept} were kept earlier);" if kept and not verdicts else ";"
        return (
            f"Reveal {what} for {span}?\n\n{share}A reveal is recorded and cannot be undone. "
            f"{blind} later changes there are labelled “after discussion, not independent”."
        )

    def _unseen_verdicts(self, names: Iterable[str]) -> list[str]:
        """The runs on which these layers hold others' verdicts, not yet revealed to this reviewer."""
        wanted, reviewer = set(map(name_key, names)), self._marking.layer.name
        others = (info for info in self._study.layers(Role.VALIDATION) if info.author != reviewer)
        runs = {info.as_validation.run for info in others if name_key(info.name) in wanted}
        return sorted(run for run in runs if not self._has_seen_verdicts(run))

    def _has_seen_verdicts(self, run: str) -> bool:
        return any(reveal.what == _verdicts_on(run) for reveal in self._marking.layer.reveals)

    def _reveal_verdicts(self, run: str) -> None:
        """Record it, and keep the reviewer's own verdicts on that run as they now stand."""
        study, what = self._study, _verdicts_on(run)
        own = verdicts_name(run, VALIDATED, self._marking.layer.name)
        if self._validation is not None and self._validation.layer.name == own:
            self._validation.record_reveal(study.whole, what)
        elif study.find(own):
            with contextlib.closing(MarkEditor(study, study.store.read(own))) as stored:
                stored.record_reveal(study.whole, what)
        self._marking.record_reveal(study.whole, what)


def _verdicts_on(run: str) -> str:
    return f"others' verdicts on {run}"
