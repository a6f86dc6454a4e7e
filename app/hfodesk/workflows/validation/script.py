"""Validating a run from a script."""

from dataclasses import replace
from typing import Self

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Mark
from hfodesk.marks.verdicts import Verdict
from hfodesk.store.folder import checked_name
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.candidates import SAMPLE, Arrangement
from hfodesk.workflows.validation.editor import Validation

_VERDICTS = {verdict.key: verdict for verdict in Verdict if verdict is not Verdict.PENDING}


class ScriptedValidation:
    """What `validate` gives. Every verdict is saved by the time that it is closed."""

    def __init__(self, study: Study, editor: Validation) -> None:
        self._study, self._editor, self._closed = study, editor, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def current(self) -> Mark | None:
        """The candidate that waits for a verdict; None once all have one."""
        return self._editor.current

    @property
    def layer(self) -> Layer:
        """The verdicts so far."""
        return self._study.adopted(self._editor.layer)

    @property
    def settled(self) -> bool:
        """Whether the ranking of the busiest channels is settled."""
        sampler = self._editor.sampler
        return sampler.is_settled if sampler else self._editor.is_finished

    def judge(self, verdict: str) -> None:
        """One of accept, reject, ripple, fast_ripple, spike, artifact and unsure."""
        editor = self._editor
        if self._closed:
            raise HfoDeskError("This validation is closed. Call validate again to go on.")
        if not isinstance(verdict, str) or verdict not in _VERDICTS:
            raise HfoDeskError(f"There is no verdict {verdict!r}. Choose from: {', '.join(_VERDICTS)}.")
        if editor.current is None:
            raise HfoDeskError("Every candidate has a verdict. Stop when `current` is None.")
        if editor.save_problem:
            _check_saved(editor)
        editor.remember(replace(editor.layer.as_validation, scripted=True))
        editor.judge(_VERDICTS[verdict])

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            if not self._editor.close():
                raise HfoDeskError(
                    f"The verdicts are not saved. {self._editor.save_problem} {self._editor.rescued}".strip()
                )


def _check_saved(editor: Validation) -> None:
    if not editor.flush():
        raise HfoDeskError(f"Verdicts cannot be saved, so none is taken. {editor.save_problem}")


def validate(
    study: Study, run: Layer | str, reviewer: str, sample: bool = True, seed: int = 0
) -> ScriptedValidation:
    """Judge a run's candidates one by one, into the layer "RUN validated by REVIEWER".

    With `sample`, candidates come as the window draws them, from `seed`, and the layer has estimated rates
    after any number of verdicts. Without it they come in order of time. A validation that was begun goes on
    where it stopped, with the seed that it had. The layer says that a script gave its verdicts.
    """
    if not isinstance(run, Layer | str):
        raise HfoDeskError("validate takes a run: the layer that hfodesk.detect gives, or its name.")
    if not isinstance(seed, int) or seed < 0:
        raise HfoDeskError("The seed must be a whole number, 0 or more.")
    stored = study.layer(run if isinstance(run, str) else run.name)
    editor = Validation(
        study, stored.within(stored.as_run.span or study.whole), checked_name(reviewer), seed=seed
    )
    try:
        editor.check_writable()
        editor.arrange(Arrangement(SAMPLE if sample else "time"))
        _check_saved(editor)
    except BaseException:
        editor.close()
        raise
    return ScriptedValidation(study, editor)
