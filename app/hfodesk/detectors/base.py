"""The interface of every detector."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from numpy.typing import NDArray

from hfodesk.detectors.engine.epochs import Epoch
from hfodesk.detectors.findings import Decomposition, Explanation, Findings
from hfodesk.detectors.parameters import Parameter, Settings, Value
from hfodesk.detectors.source import Source
from hfodesk.dsp.fir import NARROWEST_HZ, Band
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Span

if TYPE_CHECKING:
    from hfodesk.recording import Recording

# What training learns: plain arrays, so that it can be stored without a pickle.
Model = Mapping[str, NDArray[Any]]
NO_TIME = Coverage()
Plan = TypeVar("Plan")
Measure = TypeVar("Measure")


class Detector(ABC, Generic[Plan, Measure]):
    """A method in three steps: `prepare` for a rate, `measure` an epoch, `decide` at a threshold.

    A detector holds no state. The runner sees to gaps, bad signal, processes and joining the epochs.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    source: ClassVar[Source]
    parameters: ClassVar[tuple[Parameter, ...]]
    # How each preset departs from the parameters' defaults. The first is the default.
    preset_changes: ClassVar[Mapping[str, Settings]] = {"published": {}}
    # Goes up when the same signal and parameters give other results, and is stored with each run.
    version: ClassVar[int] = 1
    needs_training: ClassVar[bool] = False
    # Rough CPU seconds for an hour of one channel at 2,000 Hz, to judge whether workers pay.
    cost: ClassVar[float] = 0.1

    @property
    def presets(self) -> tuple[str, ...]:
        return tuple(self.preset_changes)

    @property
    def thresholds(self) -> tuple[Parameter, ...]:
        """The parameters that can be swept, the main one first. Only `decide` and `explain` use them."""
        return tuple(parameter for parameter in self.parameters if parameter.sweep)

    def configure(
        self, preset: str | None = None, overrides: Mapping[str, object] | None = None
    ) -> dict[str, Value]:
        """Every parameter, checked: the defaults, then the preset, then the overrides."""
        preset = self.presets[0] if preset is None else preset
        if preset not in self.preset_changes:
            raise HfoDeskError(
                f"The {self.name} detector has no preset '{preset}'. Choose from: {', '.join(self.presets)}."
            )
        known = {parameter.name: parameter for parameter in self.parameters}
        given = {**self.preset_changes[preset], **(overrides or {})}
        for name in given:
            if name not in known:
                raise HfoDeskError(
                    f"The {self.name} detector has no parameter '{name}'. Choose from: {', '.join(known)}."
                )
        settings = {name: each.parse(given.get(name, each.default)) for name, each in known.items()}
        self.check(settings)
        return settings

    def as_made(self, parameters: Settings, version: int) -> Settings:
        """The parameters with which today's method repeats a run that `version` of it made."""
        return parameters

    def check(self, settings: Settings) -> None:
        """Refuse values that are each within limits but do not go together."""
        band = self.band(settings)
        if band.high - band.low < NARROWEST_HZ:
            raise HfoDeskError(
                f"high_hz ({band.high:g}) must be at least {NARROWEST_HZ:g} Hz above low_hz ({band.low:g})."
            )

    def band(self, settings: Settings) -> Band:
        return Band(settings["low_hz"], settings["high_hz"])

    def band_at(self, settings: Settings, rate: float) -> Band:
        """The band that this rate allows. Raises HfoDeskError, naming the rate, if there is none."""
        return self.band(settings).at_rate(rate)

    def epoch_seconds(self, settings: Settings) -> float:
        return settings["epoch_s"]

    def train(
        self,
        recording: Recording,
        settings: Settings,
        hfos: Coverage,
        baselines: Coverage,
        excluded: Coverage = NO_TIME,
    ) -> Model:
        """Learn from marked examples; `ChannelEpochs` gives their signal."""
        raise HfoDeskError(f"The {self.name} detector learns nothing from marks. Run it without training.")

    @abstractmethod
    def prepare(self, settings: Settings, rate: float, model: Model | None) -> Plan:
        """Filters and tables for one rate. Made once a run and sent to the workers."""

    @abstractmethod
    def measure(self, epoch: Epoch, settings: Settings, plan: Plan) -> Measure:
        """All the work that no threshold affects. A sweep does it once."""

    @abstractmethod
    def decide(self, measure: Measure, settings: Settings) -> Findings:
        """The events at these thresholds, with or without those in the context. Leaves `measure` alone."""

    @abstractmethod
    def explain(
        self, measure: Measure, settings: Settings, about: Span
    ) -> Sequence[Explanation | Decomposition]:
        """The curves that decided, within a window whose middle lies in the epoch."""
