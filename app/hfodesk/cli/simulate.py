"""`simulate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from hfodesk.cli.options import add_json, add_overwrite, check_overwrite
from hfodesk.cli.output import emit
from hfodesk.errors import HfoDeskError
from hfodesk.simulate import MAINS_HZ, Scenario
from hfodesk.workflows.simulation.files import channel_names, simulation_paths, truth_path, write_simulation

_MOST_CHANNELS = 600
_AMOUNTS = {
    "--ripples": ("ripples_per_minute", "ripples a minute"),
    "--fast-ripples": ("fast_ripples_per_minute", "fast ripples a minute"),
    "--spikes": ("spikes_per_minute", "spikes a minute"),
    "--event-to-noise": ("event_to_noise", "an event's size over that of the background just before"),
    "--lobed-spikes": ("lobed_spikes_per_minute", "spikes of two or three sharp lobes a minute"),
    "--burst-runs": ("runs_per_minute", "runs of six large, uneven ripples a minute"),
    "--hum": ("hum", "the RMS of hum that waxes and wanes, over that of the ripple band"),
}


def simulate_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "output", metavar="OUT.edf", type=Path, help="the truth goes beside it, in OUT_truth.tsv"
    )
    parser.add_argument("--seed", type=int, default=Scenario.seed, help="default: %(default)s")
    parser.add_argument(
        "--duration", type=float, default=Scenario.duration, help="seconds (default: %(default)g)"
    )
    parser.add_argument("--rate", type=float, default=Scenario.rate, help="Hz (default: %(default)g)")
    parser.add_argument(
        "--channels", metavar="N", type=int, default=len(Scenario.channels), help="default: %(default)s"
    )
    for flag, (field, meaning) in _AMOUNTS.items():
        default = "differs by channel" if getattr(Scenario, field) else "none"
        parser.add_argument(flag, dest=field, metavar="X", type=float, help=f"{meaning} (default: {default})")
    parser.add_argument(
        "--mains",
        type=int,
        choices=MAINS_HZ,
        default=Scenario.mains_hz,
        help="the hum's Hz (default: %(default)s)",
    )
    add_overwrite(parser)
    add_json(parser)


def run_simulate(arguments: Namespace) -> None:
    path = arguments.output
    if not 1 <= arguments.channels <= _MOST_CHANNELS:
        raise HfoDeskError(f"--channels must be from 1 to {_MOST_CHANNELS}.")
    amounts = {
        field: value for field, _ in _AMOUNTS.values() if (value := getattr(arguments, field)) is not None
    }
    scenario = Scenario(
        channel_names(arguments.channels),
        arguments.duration,
        arguments.rate,
        arguments.seed,
        mains_hz=arguments.mains,
        **amounts,
    )
    check_overwrite(arguments, simulation_paths(path))
    count = len(write_simulation(path, scenario).marks)
    result = {"file": str(path), "truth": str(truth_path(path)), "marks": count, "seed": arguments.seed}
    emit(arguments, result, [f"Wrote the simulated {path}, and its {count} marks to {truth_path(path)}."])
