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

    >>> with hfodesk.open_recording("night.edf") as recording:
    ...     microvolts = recording.read("A1-A2", 10.0, 10.6)
    """,
)
open_study = documented(
    study.open_study,
    """Open a recording with its layers. Nothing is written until there is something to save.

    `store` is the study's folder, if it is not the usual one. `montage` replaces the study's for now.

    >>> with hfodesk.open_study("night.edf") as study:
    ...     marks = study.layer("A").to_dataframe()
    """,
)
detect = documented(
    runs.detect,
    """Run a detector over a study, and store and return its layer.

    `overrides` changes parameters of the `preset`. `span` and `channels` default to the study's. Without a
    `name`, the layer is called after the detector and replaces nothing. `jobs` is the number of processes.

    >>> run = hfodesk.detect(study, "rms", overrides={"threshold_sd": 4}, jobs=1)
    """,
)
refine = documented(
    refining.refine,
    """Apply the tests of Zhou et al. (2022) to a layer, and store and return the result as a new layer.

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

    `span` and `channels` say what was reviewed, where the file does not.

    >>> count = hfodesk.export_layer(study, "A", "a.tsv")
    >>> layer, warnings = hfodesk.import_marks(study, "a.tsv", "A again")
    """,
)
export_layer = documented(
    marks.export_layer,
    """Write a layer's marks, with what was reviewed in a JSON file beside them, and return how many.

    The path's suffix gives the format. `rejected` adds the candidates that do not count.

    >>> count = hfodesk.export_layer(study, "B", "b.xlsx")
    """,
)
check_concordance = documented(
    check.check_concordance,
    """Kappa between two layers over a span, by default the first minute.

    The result has `.blind` and `.after_discussion`. For two validations of one run it has `.verdicts`.

    >>> to_discuss = hfodesk.check_concordance(study, "A", "B").blind.discuss
    """,
)
gold_standards = documented(
    gold.gold_standards,
    """PosAnd, PosAny, NegBase and NegAny by channel. `quorum` is how many reviewers make a PosAnd event.

    >>> posand = hfodesk.gold_standards(study, ["A", "B"]).channels["A1-A2"].posand
    """,
)
write_report = public(report.write_report)
write_report.__doc__ = f"""{write_report.__doc__}
    >>> report = hfodesk.write_report(study, "report.html", label="Patient 1")
    """
