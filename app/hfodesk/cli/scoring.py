"""`score`, `compare` and `calibrate`."""

import os
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import Any

from hfodesk.analysis.scores.roc import GOALS, Goal, area, fdr_points, roc_points
from hfodesk.analysis.scores.scoring import METRICS, Score, Scores, Share
from hfodesk.analysis.scores.shares import Shares
from hfodesk.batch.cohort import find_cohort
from hfodesk.batch.comparison import Reference, compare_cohort
from hfodesk.cli.concordance import add_gold_options
from hfodesk.cli.detect import add_detector_options, plan_of
from hfodesk.cli.options import add_jobs, add_json, add_recording, add_selection, names, opened
from hfodesk.cli.output import Progress, emit, lines_of
from hfodesk.marks import Span
from hfodesk.plurals import counted
from hfodesk.reporting.cohort.comparison import cohort_items
from hfodesk.reporting.scores import calibration_items, comparison_items, scoring_items
from hfodesk.workflows.blinding.unrecorded import without_blinding
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.scoring.baseline_fit import BaselineFit
from hfodesk.workflows.scoring.calibration import calibrate
from hfodesk.workflows.scoring.cohort import CohortComparison
from hfodesk.workflows.scoring.comparison import PAPER_DETECTORS, Comparison, Entry, compare
from hfodesk.workflows.scoring.score import by_region, score
from hfodesk.workflows.study.study import Study

_SETTINGS = ((False, "default"), (True, "optimum"))


def score_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    parser.add_argument("layer", metavar="LAYER", help="the layer to score")
    _add_against(parser)


def run_score(arguments: Namespace) -> None:
    with opened(arguments) as study:
        result = score(study.layer(arguments.layer), gold_of(study, arguments))
        regions = {name: _score_json(each.pooled) for name, each in by_region(study, result.scores).items()}
        emit(
            arguments,
            {**_scores_json(result.scores), "regions": regions, "branches": result.branches},
            lines_of(scoring_items(result, study)),
            result.caveats,
        )


def compare_options(parser: ArgumentParser) -> None:
    parser.epilog = "REC may be a folder or a BIDS data set; --store is then the folder of all its studies."
    add_recording(parser)
    _add_against(parser)
    parser.add_argument(
        "--detectors",
        metavar="X,Y",
        type=names,
        default=PAPER_DETECTORS,
        help=f"default: {','.join(PAPER_DETECTORS)}",
    )
    parser.add_argument(
        "--preset", choices=("published", "common"), default="published", help="default: published"
    )
    _add_goal(parser, "roc")
    add_jobs(parser)


def run_compare(arguments: Namespace) -> None:
    if os.path.isdir(arguments.recording):  # noqa: PTH112 - Path.is_dir raises where a folder may not be entered.
        _compare_cohort(arguments)
        return
    with opened(arguments) as study:
        result = compare(
            study,
            gold_of(study, arguments),
            arguments.detectors,
            arguments.preset == "common",
            Goal(arguments.goal, arguments.cap),
            jobs=arguments.jobs,
            progress=Progress("compare"),
        )
    emit(arguments, _comparison_json(result), lines_of(comparison_items(result, study)), result.caveats)


def _compare_cohort(arguments: Namespace) -> None:
    result = compare_cohort(
        find_cohort(arguments.recording, arguments.store),
        _reference(arguments),
        without_blinding,
        arguments.detectors,
        arguments.preset == "common",
        Goal(arguments.goal, arguments.cap),
        montage=arguments.montage,
        jobs=arguments.jobs,
        progress=Progress("compare"),
    )
    emit(arguments, _cohort_json(result), lines_of(cohort_items(result)), result.overall.caveats)


def calibrate_options(parser: ArgumentParser) -> None:
    add_recording(parser)
    _add_against(parser, "the first minute")
    add_detector_options(parser)
    _add_goal(parser, "f1")
    parser.add_argument(
        "--fit-baseline", action="store_true", help="for mni: first fit the parameters that find baselines"
    )
    parser.add_argument("--layer", metavar="NAME", help="the name of the calibrated run's layer")
    parser.add_argument(
        "--no-apply", action="store_true", help="fit only; do not run over the study's interval"
    )


def run_calibrate(arguments: Namespace) -> None:
    with opened(arguments) as study:
        gold = gold_of(study, arguments, study.first_minute)
        goal = Goal(arguments.goal, arguments.cap)
        fit = calibrate(
            study,
            gold,
            plan_of(arguments),
            goal,
            with_baseline=arguments.fit_baseline,
            jobs=arguments.jobs,
            progress=Progress("fit"),
        )
        lines, name = lines_of(calibration_items(fit)), None
        if not arguments.no_apply:
            name = fit.plan.run(study, arguments.jobs, Progress(fit.plan.detector))
            lines.append(f'Stored {counted(study.info(name).marks, "detection")} as "{name}".')
    result = {
        "detector": fit.plan.detector,
        "thresholds": fit.thresholds,
        "parameters": fit.parameters,
        "before": _score_json(fit.before),
        "fitted": _score_json(fit.fitted),
        "held_out": _score_json(fit.held_out) if fit.held_out else None,
        "baseline": _baseline_json(fit.baseline) if fit.baseline else None,
        "layer": name,
    }
    emit(arguments, result, lines, fit.caveats)


def gold_of(study: Study, arguments: Namespace, span: Span | None = None) -> GoldStandards:
    return _reference(arguments, span).gold(study, study.layer)


def _reference(arguments: Namespace, span: Span | None = None) -> Reference:
    return Reference(
        arguments.against,
        arguments.span or span,
        arguments.channels,
        arguments.quorum,
        arguments.after_discussion,
    )


def _add_against(
    parser: ArgumentParser, span_default: str = "all that they cover of the study's interval"
) -> None:
    parser.add_argument("--against", metavar="A,B", type=names, required=True, help="the reviewers' layers")
    add_gold_options(parser)
    add_selection(parser, span_default)
    add_json(parser)


def _add_goal(parser: ArgumentParser, default: str) -> None:
    meanings = "the best F1, the point nearest the ROC's corner, or the best under a cap on FPR or FDR"
    parser.add_argument("--goal", choices=GOALS, default=default, help=f"{meanings} (default: {default})")
    parser.add_argument("--cap", type=float, default=0.05, help="for the goals fpr and fdr (default: 0.05)")


def _score_json(score: Score) -> dict[str, object]:
    cells = dict(zip(("tp", "fn", "fp", "tn"), asdict(score.strict).values(), strict=True))
    return {**{name: getattr(score, name) for name in (*METRICS, "f1", "detections")}, **cells}


def _baseline_json(fit: BaselineFit) -> dict[str, object]:
    candidates = [
        {**each.parameters, "votes": each.votes, "negbase": each.overlap.baseline, "posany": each.overlap.hfo}
        for each in fit.candidates
    ]
    return {"parameters": fit.chosen.parameters, "voters": fit.voters, "candidates": candidates}


def _share_json(part: Share) -> dict[str, object]:
    return {**asdict(part), "share": part.share}


def _shares_json(shares: Shares) -> dict[str, object]:
    return {
        "complete_for_all": _share_json(shares.complete_for_all),
        "found_by_all": _share_json(shares.found_by_all),
        "found_by_none": _share_json(shares.found_by_none),
        "found_only_by": {name: _share_json(score) for name, score in shares.found_only_by.items()},
    }


def _scores_json(scores: Scores) -> dict[str, object]:
    return {
        "pooled": _score_json(scores.pooled),
        "averaged": {name: asdict(scores.spread(name)) for name in METRICS},
        "rkd": scores.ranking_distance,
        "complete": _share_json(scores.complete),
        "channels": {name: _score_json(score) for name, score in scores.channels.items()},
    }


def _comparison_json(result: Comparison) -> dict[str, Any]:
    def curves(entry: Entry, channels: list[str]) -> dict[str, object]:
        averaged, pooled = entry.points(channels, pooled=False), entry.points(channels, pooled=True)
        return {
            "auc": area(roc_points(averaged)),
            "auc_pooled": area(roc_points(pooled)),
            "auc_fdr": area(fdr_points(averaged)),
            "points": list(map(asdict, averaged)),
            "points_pooled": list(map(asdict, pooled)),
        }

    detectors = {
        name: {
            "parameters": dict(entry.sweep.parameters),
            "sweep": {branch.parameter.name: branch.parameter.sweep for branch in entry.sweep.branches},
            "default": _scores_json(entry.sweep.as_set),
            "optimum": {"thresholds": entry.optimum_thresholds, **_scores_json(entry.optimum)},
            "curves": {group: curves(entry, channels) for group, channels in result.groups.items()},
        }
        for name, entry in result.entries.items()
    }
    anova = {
        setting: {name: asdict(test) if (test := result.anovas[tuned, name]) else None for name in METRICS}
        for tuned, setting in _SETTINGS
    }
    shares = {setting: _shares_json(result.shares(tuned)) for tuned, setting in _SETTINGS}
    return {"detectors": detectors, "groups": result.groups, "shares": shares, "anova": anova}


def _cohort_json(result: CohortComparison) -> dict[str, object]:
    held = _comparison_json(result.overall)
    for tuned, setting in _SETTINGS:
        held["anova"][setting]["rkd"] = asdict(test) if (test := result.ranking_anova(tuned)) else None
        for name, each in held["detectors"].items():
            spread = result.ranking_spread(name, tuned)
            each[setting]["averaged"]["rkd"] = spread
            each[setting] |= {"rkd": spread["mean"], "rkd_by_patient": result.ranking_distances(name, tuned)}
    return {**held, "patients": result.patients, "left_out": result.left_out}
