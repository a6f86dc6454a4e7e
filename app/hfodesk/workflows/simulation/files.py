"""A simulated recording and its truth, as files."""

from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.exchange.targets import check_target
from hfodesk.files import is_simulated
from hfodesk.marks import Coverage, Layer, Role
from hfodesk.simulate import Scenario, simulate, write_edf
from hfodesk.workflows.study.study import open_study
from hfodesk.workflows.transfer.marks import export_layer, export_paths

_CONTACTS = 6


def truth_path(path: Path) -> Path:
    if path.suffix.lower() != ".edf":
        raise HfoDeskError(f"A simulation is written as EDF. Give '{path.name}' the extension .edf.")
    return path.with_name(f"{path.stem}_truth.tsv")


def simulation_paths(path: Path) -> list[Path]:
    return [path, *export_paths(truth_path(path))]


def channel_names(count: int) -> tuple[str, ...]:
    """Pairs on electrodes of six contacts, named A to Z, then AA and so on."""

    def electrode(number: int) -> str:
        return (electrode(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)

    places = (divmod(index, _CONTACTS - 1) for index in range(count))
    return tuple(f"{electrode(at)}{contact + 1}-{electrode(at)}{contact + 2}" for at, contact in places)


def write_simulation(path: Path, scenario: Scenario) -> Layer:
    """Write the EDF, and beside it the truth as a table that can be imported."""
    table = truth_path(path)
    if not is_simulated(path):
        check_target(path)
    simulation = simulate(scenario)
    write_edf(path, simulation.channels, simulation.rate, simulation.samples)
    with open_study(path) as study:
        seen = Coverage.uniform(simulation.channels, study.recording.recorded)
        truth = Layer(
            "truth", Role.VISUAL, study.recording.fingerprint, simulation.truth, seen, seen, simulated=True
        )
        export_layer(study, truth, table, measurements=False)
    return truth
