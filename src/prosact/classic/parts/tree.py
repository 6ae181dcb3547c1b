"""Decision trees (Shriberg et al. 2000, sections 2.1.3 and 2.1.4)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from prosact.base.settings import Array, Count
from prosact.classic.features.observations import Observations
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.tabular import TabularPart
from prosact.formats.tables.writing import as_csv

_NONE = -1  # the feature and the children of a leaf
_LEFT, _RIGHT = range(2)
_CLASS_PSEUDOCOUNT = 0.5
_DEFAULT_LEAVES = 32
_LEAST_BOOTSTRAP_WEIGHT = 1e-6  # A row with no weight at all could leave a class empty.


@dataclass
class Tree:
    """A grown tree, as arrays with an entry for each node. Node 0 is the root.

    Attributes:
        feature: The column that the node asks about, or -1 at a leaf.
        threshold: A value up to this goes left.
        missing_goes_left: Where an undefined value goes.
        children: The left and the right child, of shape (nodes, 2).
        posteriors: The classes' shares of the node's training rows, of shape (nodes, classes).
    """

    feature: Array
    threshold: Array
    missing_goes_left: Array
    children: Array
    posteriors: Array

    def descend(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        """Yields the node of each row, level by level. A row stays at its leaf."""
        nodes = np.zeros(len(rows), dtype=np.int64)
        for _ in range(len(self.feature)):  # This bounds the walk even in a damaged file.
            yield nodes
            moving = np.flatnonzero(self.children[nodes, _LEFT] != _NONE)
            if len(moving) == 0:
                return
            parents = nodes[moving]
            goes_left = self._goes_left(parents, rows[moving, self.feature[parents]])
            nodes = nodes.copy()
            nodes[moving] = self.children[parents, np.where(goes_left, _LEFT, _RIGHT)]

    def predict(self, rows: np.ndarray) -> np.ndarray:
        """Returns the posteriors at each row's leaf, of shape (rows, classes)."""
        *_, leaves = self.descend(rows)
        return self.posteriors[leaves]

    def predict_marginal(self, rows: np.ndarray, missing: np.ndarray) -> np.ndarray:
        """As `predict`, but a row goes down both branches where `missing` marks its value.

        Each branch counts as much as its share of the training rows, as in C4.5.
        """
        result = np.zeros((len(rows), self.posteriors.shape[1]))
        weights_at = {0: np.ones(len(rows))}
        for node, (left, right) in enumerate(self.children):  # A parent comes before its children.
            weights = weights_at.pop(node)
            if left == _NONE:
                result += weights[:, None] * self.posteriors[node]
                continue
            column = self.feature[node]
            goes_left = self._goes_left(node, rows[:, column])
            to_left = np.where(missing[:, column], self._left_share(node), goes_left)
            weights_at[left] = weights * to_left
            weights_at[right] = weights * (1 - to_left)
        return result

    def _goes_left(self, nodes: np.ndarray | int, values: np.ndarray) -> np.ndarray:
        is_low = values <= self.threshold[nodes]
        return np.where(np.isnan(values), self.missing_goes_left[nodes], is_low)

    def _left_share(self, node: int) -> float:
        """The share is not stored, but a node's posteriors are its children's, mixed by it."""
        left, right = self.posteriors[self.children[node]]
        between = left - right
        if not between.any():
            return 0.5
        return float(np.clip((self.posteriors[node] - right) @ between / (between @ between), 0, 1))


class Sample(NamedTuple):
    """Weighted training rows and their classes."""

    rows: np.ndarray
    classes: np.ndarray
    weights: np.ndarray


class _Trial(NamedTuple):
    """A tree, the limits that it was grown under, and its cross-entropy on dev."""

    tree: Tree
    max_leaves: int
    columns: np.ndarray
    entropy: float


@dataclass(kw_only=True)
class DecisionTree(TabularPart):
    """A CART-style tree on down-sampled data, or the mean of several (Liu et al. 2004).

    Attributes:
        bags: How many trees to average. Each tree after the first gets a new bootstrap sample.
        leaves: The sizes of tree to try. Dev picks one, which takes the place of pruning.
        min_leaf: The fewest training rows in a leaf.
        select: Whether to leave out each feature whose removal lowers the entropy on dev.
        trees: Learned. The trees.
    """

    bags: Count = 1
    leaves: list[Count] = field(default_factory=lambda: [8, 32, 128, 512])
    min_leaf: Count = 20
    select: bool = False
    trees: list[Tree] = field(default_factory=list)

    def fit_rows(self, rows: np.ndarray, classes: np.ndarray, data: TrainingData) -> None:
        """Picks the size and the features with the first tree, and grows the others alike."""
        dev_rows, dev_classes = self.labelled_rows(data.dev)

        def draw_sample() -> Sample:
            chosen, weights = self.balanced_sample(classes, data.random)
            return Sample(rows[chosen], classes[chosen], weights)

        first_sample = draw_sample()

        def try_tree(max_leaves: int, columns: np.ndarray) -> _Trial:
            tree = grow_tree(first_sample, columns, max_leaves, self.min_leaf, seed=0)
            entropy = _balanced_cross_entropy(tree.predict(dev_rows), dev_classes)
            return _Trial(tree, max_leaves, columns, entropy)

        all_columns = np.arange(rows.shape[1])
        trials = [try_tree(size, all_columns) for size in self.leaves or [_DEFAULT_LEAVES]]
        best = min(trials, key=lambda trial: (trial.entropy, trial.max_leaves))
        if self.select:
            best = _select_features(best, try_tree)

        self.trees = [best.tree]
        for seed in range(1, self.bags):
            sample = draw_sample()
            # Poisson weights stand for drawing the rows with replacement.
            draws = data.random.poisson(size=len(sample.rows))
            weights = sample.weights * np.maximum(draws, _LEAST_BOOTSTRAP_WEIGHT)
            sample = sample._replace(weights=weights)
            self.trees.append(grow_tree(sample, best.columns, best.max_leaves, self.min_leaf, seed))

    def likelihoods(self, rows: np.ndarray) -> np.ndarray:
        """Returns the mean of the trees' posteriors."""
        return np.mean([tree.predict(rows) for tree in self.trees], axis=0)

    def marginal_likelihoods(self, rows: np.ndarray, missing: np.ndarray) -> np.ndarray:
        """Returns the mean of the trees' posteriors, each averaged over the missing values."""
        if not missing.any():  # One path through a tree is much quicker than all of them.
            return self.likelihoods(rows)
        return np.mean([tree.predict_marginal(rows, missing) for tree in self.trees], axis=0)

    def files(self, dev: Sequence[Observations]) -> dict[str, str]:
        """Reports feature usage: each feature's share of the questions that are asked on dev."""
        rows, _ = self.labelled_rows(dev)
        names = [*self.names, "n-grams and fields"]  # All indicators count as one feature.
        questions = np.zeros(len(names))
        for tree in self.trees:
            for nodes in tree.descend(rows):
                features = tree.feature[nodes]
                asked = features[features != _NONE].clip(max=len(self.names))
                questions += np.bincount(asked, minlength=len(names))
        table = [["feature", "usage"]]
        for feature in np.argsort(-questions, kind="stable"):
            if questions[feature] > 0:
                table.append([names[feature], f"{questions[feature] / questions.sum():.4f}"])
        return {"_usage.csv": as_csv(table)}


def grow_tree(
    sample: Sample, columns: np.ndarray, max_leaves: int, min_leaf: int, seed: int
) -> Tree:
    """Grows a tree with scikit-learn, which may ask only about the given columns."""
    # Prediction does not need scikit-learn, which is slow to import.
    from sklearn.tree import DecisionTreeClassifier

    model = DecisionTreeClassifier(
        criterion="entropy",
        max_leaf_nodes=max(max_leaves, 2),
        min_samples_leaf=min_leaf,
        random_state=seed,
    )
    grown = model.fit(sample.rows[:, columns], sample.classes, sample.weights).tree_
    counts = grown.value[:, 0] * grown.n_node_samples[:, None] + _CLASS_PSEUDOCOUNT
    return Tree(
        feature=np.where(grown.feature >= 0, columns[grown.feature.clip(min=0)], _NONE),
        threshold=grown.threshold.copy(),
        missing_goes_left=grown.missing_go_to_left.astype(bool),
        children=np.column_stack([grown.children_left, grown.children_right]),
        posteriors=counts / counts.sum(axis=1, keepdims=True),
    )


def _balanced_cross_entropy(posteriors: np.ndarray, classes: np.ndarray) -> float:
    """The sum over the classes of the mean surprise at their rows."""
    surprise = -np.log(posteriors[np.arange(len(classes)), classes])
    return float((surprise / np.bincount(classes)[classes]).sum())


def _select_features(best: _Trial, try_tree: Callable[[int, np.ndarray], _Trial]) -> _Trial:
    """Tries the tree without each of its features in turn, and keeps each removal that helps.

    This is the leave-one-out phase of section 2.1.4.
    """
    asked = np.unique(best.tree.feature[best.tree.feature != _NONE])
    if len(asked) < 2:
        return best
    best = best._replace(columns=asked)
    for feature in asked:
        if len(best.columns) > 1:
            trial = try_tree(best.max_leaves, best.columns[best.columns != feature])
            if trial.entropy < best.entropy:
                best = trial
    return best
