"""Small conversations and small classic systems, for tests that work out their answers."""

from dataclasses import dataclass

import numpy as np

from prosact import Conversation, Unit, Word
from prosact.classic.part import Part
from prosact.classic.system import ClassicSystem


def said(*units):
    """A conversation without times. Each unit is a speaker, a label, a text and maybe its extra."""
    words = []
    found = []
    for speaker, label, text, *extra in units:
        indices = tuple(range(len(words), len(words) + len(text.split())))
        found.append(Unit(indices, speaker, label, extra=extra[0] if extra else None))
        words += [Word(token, speaker) for token in text.split()]
    return Conversation("talk", tuple(words), tuple(found))


def fitted(task, parts, train, dev=None, *, outside=(), prosody="none", **lexicon):
    """A trained system whose output is its last part. Its vocabulary has every word of `train`."""
    task.fit(train)
    shared = {
        "title": "",
        "output": [*parts][-1],
        "prosody": prosody,
        "lexicon": {"min_count": 1, **lexicon},
    }
    system = ClassicSystem(task, shared, parts)
    system.fit(system.observe(train), system.observe(dev or train), outside=outside)
    return system


def observed(system, conversation):
    [observations] = system.observe([conversation])
    return observations


def posteriors(system, conversation):
    return system.decode(observed(system, conversation)).posteriors


def normalised(values):
    values = np.asarray(values, dtype=float)
    return values / values.sum(axis=-1, keepdims=True)


def probability(model, factors, token):
    """One value of a back-off model, whose arithmetic has its own tests."""
    return model.probability(np.array([factors]), np.array([token]))[0]


@dataclass(kw_only=True)
class Given(Part):
    """Stands in for a part, with posteriors that the test chooses."""

    values: object

    def fit(self, data):
        pass

    def scores(self, observed):
        return np.log(self.values)


def marginals(paths, num_states):
    """The posteriors of each position, from pairs of a sequence of states and its probability."""
    return normalised(sum(chance * np.eye(num_states)[list(states)] for states, chance in paths))


def random_likelihoods(*shape):
    return np.random.default_rng(0).uniform(0.1, 1, shape)
