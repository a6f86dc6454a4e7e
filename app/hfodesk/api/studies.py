"""Opening a study, and making, comparing and writing its layers."""

from hfodesk.api.arguments import documented, public
from hfodesk.recording import open_recording as _open_recording
from hfodesk.reporting import report
from hfodesk.workflows.concordance import check, gold
from hfodesk.workflows.detection import refine as refining
from hfodesk.workflows.detection import runs
from hfodesk.workflows.study import study
from hfodesk.workflows.transfer import marks
from hfodesk.workflows.validation import script

open_recording = documented(
    _open_recording,
    """Open a recording for reading. Close it, or use `with`.

    path: the recording's file, in any format that the window opens.

    The result has `.duration`, `.contacts`, `.gaps`, `.warnings`, `.close()`, and
    `.read(channel, start, stop)`, which gives microvolts from `start` up to `stop` seconds, NaN in gaps.

    >>> with hfodesk.open_recording("night.edf") as recording:
    ...     microvolts = recording.read("A1-A2", 10.0, 10.6)
    """,
)
open_study = documented(
    study.open_study,
    """Open a recording with its layers. Nothing is written until there is something to save.

    path: the recording's file.
    store: the study's folder, by default the one beside the recording.
    montage: "auto", "bipolar", "referential" or "average", in place of the study's. It is not saved.

    The result has `.recording`, `.channels`, `.layer(name)` and `.close()`.

    >>> with hfodesk.open_study("night.edf") as study:
    ...     marks = study.layer("A").to_dataframe()
    """,
)
detect = documented(
    runs.detect,
    """Run a detector over a study, and store and return its layer.

    study: what `open_study` gives. For an MNE Raw or an array, call `find_hfos`.
    detector, preset: names, which the manual lists. The preset defaults to the detector's first.
    overrides: parameters that differ from the preset's.
    span, channels: what to analyse, by default the study's.
    name: the layer's name. Without one it is called after the detector, and replaces nothing.
    trained: for svm and tree, the model that `train` gives.
    jobs: the number of processes, by default all cores when that pays. They import the script again, so put
        its work under `if __name__ == "__main__":`.

    >>> run = hfodesk.detect(study, "rms", overrides={"threshold_sd": 4}, jobs=1)
    """,
)
refine = documented(
    refining.refine,
    """Apply the tests of Zhou et al. (2022) to a layer, and store and return the result as a new layer.

    layer: a layer or its name. It does not change.
    name: the new layer's name, by default "LAYER refined".

    The new layer's `.marks` passed the tests; its `.all_marks` has the rejected ones too.

    >>> kept = hfodesk.refine(study, "A").marks
    """,
)
validate = documented(
    script.validate,
    f"""{script.validate.__doc__}
    >>> with hfodesk.validate(study, hfodesk.detect(study, jobs=1), "Script") as validation:
    ...     while (mark := validation.current) and not validation.settled:
    ...         validation.judge("accept" if mark.extras["confidence"] > 0.7 else "reject")
    """,
)
import_marks = documented(
    marks.import_marks,
    """Store a file's marks as a layer, and return it with a list of warnings. A failure changes nothing.

    path: a table of marks, or another tool's file of them.
    name: the new layer's name.
    span, channels: what was reviewed, where the file does not say.

    >>> count = hfodesk.export_layer(study, "A", "a.tsv")
    >>> layer, warnings = hfodesk.import_marks(study, "a.tsv", "A again")
    """,
)
export_layer = documented(
    marks.export_layer,
    """Write a layer's marks, with what was reviewed in a JSON file beside them, and return how many.

    layer: a layer or its name.
    path: the file, whose suffix gives the format. One that exists is replaced.
    span, channels: the part to write, by default all.
    measurements, rejected: as for `layer.to_dataframe`.

    >>> count = hfodesk.export_layer(study, "B", "b.xlsx")
    """,
)
check_concordance = documented(
    check.check_concordance,
    """Kappa between two layers over a span, by default the first minute.

    first, second: layers, or their names.
    channels: those to compare, by default the study's.

    The result has `.blind` and `.after_discussion`, each with `.discuss` and `.channels[name].kappa(kind)`.

    >>> to_discuss = hfodesk.check_concordance(study, "A", "B").blind.discuss

    Two validations of one run are compared by their verdicts, in `.verdicts`, which is otherwise None.

    >>> run, layers = hfodesk.detect(study, jobs=1), []
    >>> for reviewer, least in (("Strict", 0.8), ("Lenient", 0.7)):
    ...     with hfodesk.validate(study, run, reviewer, sample=False) as validation:
    ...         while mark := validation.current:
    ...             validation.judge("accept" if mark.extras["confidence"] > least else "reject")
    ...     layers.append(validation.layer)
    >>> kappa = hfodesk.check_concordance(study, *layers).verdicts.blind.kappa
    """,
)
gold_standards = documented(
    gold.gold_standards,
    """PosAnd, PosAny, NegBase and NegAny by channel, over the time that all the layers cover.

    layers: the reviewers' layers, or their names.
    span, channels: by default the study's.
    quorum: how many reviewers make a PosAnd event, by default all.

    The result has `.channels[name].posand`, `.posany`, `.negbase` and `.negany`, each with `.starts` and
    `.stops` in microseconds.

    >>> posand = hfodesk.gold_standards(study, ["A", "B"]).channels["A1-A2"].posand
    """,
)
write_report = public(report.write_report)
write_report.__doc__ = f"""{write_report.__doc__}
    >>> report = hfodesk.write_report(study, "report.html", label="Patient 1")
    """
