"""A decision tree after Chaibi et al., on the same six features as the support vector machine."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.base import Model
from hfodesk.detectors.source import Source
from hfodesk.detectors.trained.classifier import SHARED_DEPARTURES, ModelArrays, TrainedDetector
from hfodesk.detectors.trained.window_features import FEATURE_COUNT, Features
from hfodesk.dsp.series import Samples

_LEAF = -1
_DEEPEST = 5
_FEWEST_IN_A_LEAF = 5


class DecisionTree:
    """Scores a window by its leaf's share of HFOs, less a half. Node 0 is the root."""

    def __init__(self, arrays: ModelArrays) -> None:
        self._left = arrays.whole_numbers("left", None)
        count = len(self._left)
        self._right, self._feature = (arrays.whole_numbers(name, count) for name in ("right", "feature"))
        self._split, self._share = (arrays.numbers(name, count) for name in ("split", "hfo_share"))
        forks = np.flatnonzero((self._left != _LEAF) | (self._right != _LEAF))
        children = np.array([self._left[forks], self._right[forks]])
        # Where every child comes after its parent, there can be no cycle.
        if (children <= forks).any() or not np.array_equal(np.sort(children, axis=None), np.arange(1, count)):
            raise arrays.damaged("its branches do not form a tree")
        if not np.isin(self._feature[forks], np.arange(FEATURE_COUNT)).all():
            raise arrays.damaged("a branch tests a feature that does not exist")
        if ((self._share < 0) | (self._share > 1)).any():
            raise arrays.damaged("'hfo_share' must lie between 0 and 1")

    def __call__(self, features: Features) -> Samples:
        nodes, rows = np.zeros(len(features), np.intp), np.arange(len(features))
        while len(rows := rows[self._left[nodes[rows]] != _LEAF]):
            at = nodes[rows]
            goes_left = features[rows, self._feature[at]] <= self._split[at]
            nodes[rows] = np.where(goes_left, self._left[at], self._right[at])
        return np.asarray(self._share[nodes] - 0.5, np.float32)


class TreeDetector(TrainedDetector):
    name = "tree"
    title = "Decision tree (after Chaibi)"
    source = Source(
        "Chaibi et al. (outline only)",
        ("beta", "min_peaks", "low_hz", "high_hz"),
        (
            "The source only names a decision tree; here it has the features and peak rule of their SVM.",
            *SHARED_DEPARTURES,
        ),
    )
    summary = "Choose it to learn a few plain rules from your own marks; it is coarser than svm."

    def fit(self, features: Features, is_hfo: NDArray[np.bool_]) -> Model:
        from sklearn.tree import DecisionTreeClassifier

        learner = DecisionTreeClassifier(
            max_depth=_DEEPEST, min_samples_leaf=_FEWEST_IN_A_LEAF, class_weight="balanced", random_state=0
        )
        tree = learner.fit(features, is_hfo).tree_
        return {
            "left": np.array(tree.children_left),
            "right": np.array(tree.children_right),
            "feature": np.array(tree.feature),
            "split": np.array(tree.threshold),
            "hfo_share": tree.value[:, 0, 1] / tree.value[:, 0].sum(axis=1),
        }

    def classifier(self, arrays: ModelArrays) -> DecisionTree:
        return DecisionTree(arrays)
