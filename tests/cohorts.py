"""Folders of simulated recordings."""

import shutil

from hfodesk import open_study
from hfodesk.simulate import Scenario, simulate, simulated_reviewer, write_edf
from tests.layers import CHANNELS, covering


def copies(edf, folder, names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(edf, folder / name)
    return folder


def marked(path, seed, reviewers="AB"):
    """A recording of its own seed, with simulated reviewers."""
    made = simulate(Scenario(channels=CHANNELS[:4], duration=30, seed=seed))
    path.parent.mkdir(parents=True, exist_ok=True)
    write_edf(path, made.channels, made.rate, made.samples)
    with open_study(path) as study:
        for place, name in enumerate(reviewers):
            study.store.add(covering(study, name, simulated_reviewer(made.truth, place)))
    return path


def layer_files(folder):
    """With the time at which each was written."""
    return {path: path.stat().st_mtime_ns for path in folder.glob("**/*.hfodesk/[!.]*.h5")}
