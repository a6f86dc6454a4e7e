"""What a batch runs, and the key by which it knows a layer as its own finished work."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from hfodesk.detectors import DEFAULT_DETECTOR, get_detector
from hfodesk.workflows.detection.runs import checked_run_name
from hfodesk.workflows.detection.training import Trained, model_for
from hfodesk.workflows.study.study import Study

# It stays as it is from release to release, so that finished work is still known after an upgrade.
_KEY_FORMAT = "0.1.0"


@dataclass(frozen=True)
class Recipe:
    """A detector with all its settings, and the name of the layer that it makes."""

    detector: str = DEFAULT_DETECTOR
    preset: str | None = None
    overrides: Mapping[str, object] = field(default_factory=dict)
    refine: bool = False
    trained: Trained | None = None
    montage: str | None = None
    layer: str | None = None
    replace_layer: bool = False

    def __post_init__(self) -> None:
        # Refused once, not for each recording.
        self._method()
        if self.layer is not None:
            checked_run_name(self.layer)

    @property
    def table_name(self) -> str:
        """Differs between recipes, so that one batch's table never replaces another's."""
        return f"rates_{self.detector}_{_digest([self._method(), self.montage, self.layer])[:6]}.tsv"

    def key(self, study: Study) -> str:
        """Of all that decides the marks, but for the signal, which a layer's fingerprint stands for."""
        contacts = [(contact.name, contact.unit, contact.bad) for contact in study.recording.contacts]
        facts = [self._method(), list(study.interval), study.channels, contacts]
        # Only where there are any, so that the keys of earlier batches still hold.
        if excluded := study.excluded(study.channels):
            facts.append({name: list(spans) for name, spans in excluded.items()})
        return _digest(facts)

    def _method(self) -> list[object]:
        method = get_detector(self.detector)
        parameters = method.configure(self.preset, self.overrides)
        model = model_for(method.name, self.trained) or {}
        arrays = {name: hashlib.sha256(array.tobytes()).hexdigest() for name, array in model.items()}
        values = {name: float(value) for name, value in parameters.items()}
        return [_KEY_FORMAT, method.name, method.version, values, self.refine, arrays]


def _digest(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:32]
