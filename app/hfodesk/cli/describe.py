"""`info` and `layers`."""

from argparse import ArgumentParser, Namespace

from hfodesk.cli.options import add_json, add_recording, opened
from hfodesk.cli.output import emit, table


def info_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    add_json(parser)


layers_options = info_options


def run_info(arguments: Namespace) -> None:
    with opened(arguments) as study:
        recording = study.recording
        shown = map(recording.channel, study.montage_channels)
        used = {name for each in shown for name in (each.contact, *each.references)}
        left_out = [each.name for each in recording.contacts if each.name not in used]
        result = {
            "duration": recording.duration,
            "contacts": [
                {"name": each.name, "rate": each.rate, "unit": each.unit} for each in recording.contacts
            ],
            "channels": study.montage_channels,
            "left_out": left_out,
            "gaps": recording.gaps,
        }
        gaps = ", ".join(f"{start:.10g} to {stop:.10g} s" for start, stop in recording.gaps) or "none"
        rows = [(each.name, f"{each.rate:g}", each.unit) for each in recording.contacts]
        lines = [
            f"{recording.path.name}: {recording.duration:.10g} s. Gaps: {gaps}.",
            *table(("Contact", "Hz", "Unit"), rows),
            f"{len(study.montage_channels)} channels ({study.montage}): {', '.join(study.montage_channels)}",
        ]
        if left_out:
            lines.append(f"Left out of the montage: {', '.join(left_out)}")
        emit(arguments, result, lines, study.opening_caveats)


def run_layers(arguments: Namespace) -> None:
    with opened(arguments) as study:
        layers = study.layers()
        listed = [
            {
                "name": info.name,
                "marks": info.marks,
                "role": info.role,
                "simulated": info.simulated,
                "file": str(info.path),
            }
            for info in layers
        ]
        rows = [
            (info.name, str(info.marks), f"simulated {info.role}" if info.simulated else info.role)
            for info in layers
        ]
        lines = table(("Layer", "Marks", "Role"), rows) if rows else [f"No layers in {study.store.folder}."]
        emit(arguments, {"layers": listed}, lines, study.opening_caveats)
