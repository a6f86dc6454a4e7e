"""`reviewers`."""

from argparse import ArgumentParser, Namespace

from hfodesk.cli.options import add_json, add_recording, opened
from hfodesk.cli.output import emit, warn
from hfodesk.workflows.study.reviewers import (
    known_people,
    remove_reviewer,
    rename_reviewer,
    set_reviewers,
    usual_reviewers,
)


def reviewers_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument(
        "--set", metavar="A,B", help="those whose marks the report compares; an empty value to forget them"
    )
    parser.add_argument("--rename", metavar=("OLD", "NEW"), nargs=2, help="with their verdicts")
    parser.add_argument("--remove", metavar="NAME", help="move their layers to the study's folder 'removed'")
    add_json(parser)


def run_reviewers(arguments: Namespace) -> None:
    lines = []
    with opened(arguments) as study:
        if arguments.rename:
            rename_reviewer(study, *arguments.rename)
        if arguments.remove:
            lines.append(f"Moved to {remove_reviewer(study, arguments.remove)}.")
        if arguments.set is not None:
            set_reviewers(study, [name for name in arguments.set.split(",") if name.strip()])
        reviewers = usual_reviewers(study)
        others = [name for name in known_people(study) if name not in reviewers]
        result = {"reviewers": reviewers, "others": others, "remembered": bool(study.settings.reviewers)}
    lines += [f"Reviewers: {', '.join(reviewers) or 'none'}", f"Others: {', '.join(others) or 'none'}"]
    warn(study.opening_caveats)
    emit(arguments, result, lines)
