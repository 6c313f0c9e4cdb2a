"""A network with one hidden layer, trained on FZ0.

It reads the logarithms of the members' forecasts over their mean ES and answers in the same unit,
so one network serves any level of volatility and any market.
"""

import json
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit

from riskmodels._adam import Adam, Layers
from riskmodels.combination._objective import rounded_fz0
from riskmodels.combination.sample import TrainingSet
from riskmodels.combination.weights import Choice
from riskmodels.conventions import FitError, FloatArray

_UNITS = 32
_COPIES = 5
_STEP = 0.002
_PATIENCE = 5
_TRAINING_SHARE = 0.8
_KINK_WIDTH = 0.01
_GRID = {
    "momentum": (0.9, 0.0),  # Adam and RMSprop.
    "dropout": (0.1, 0.2, 0.3),
    "decay": (1e-1, 1e-2, 1e-3, 1e-4, 1e-5),
    "epochs": (10, 20, 30, 40, 50, 75, 100),
    "batch": (32, 64, 128, 256),
}


@dataclass(frozen=True)
class Network:
    """Copies trained from different random starts, whose forecasts are averaged."""

    layers: Layers
    """Hidden weights and biases, then output weights and biases."""

    def __call__(self, var: FloatArray, es: FloatArray) -> tuple[FloatArray, FloatArray]:
        inputs, scale = _inputs(var, es)
        own_var, own_es = _risk(_forward(self.layers, inputs)[1])
        return scale * own_var.mean(axis=0), scale * own_es.mean(axis=0)

    def importances(self, sample: TrainingSet) -> FloatArray:
        """By member, the rise in mean FZ0 when its VaR and ES are shuffled among the rows."""
        order = np.random.default_rng(0).permutation(len(sample))
        scores = [
            sample.score(*self(*(np.where(own, v[order], v) for v in (sample.var, sample.es))))
            for own in np.eye(sample.size, dtype=bool)
        ]
        return np.array(scores) - sample.score(*self(sample.var, sample.es))

    def to_json(self) -> str:
        return json.dumps([layer.tolist() for layer in self.layers], separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Network":
        return cls([np.array(layer) for layer in json.loads(text)])


def random_candidates(count: int) -> list[Choice]:
    grid = list(product(*_GRID.values()))
    drawn = np.random.default_rng(0).choice(len(grid), count, replace=False)
    return [dict(zip(_GRID, grid[index], strict=True)) for index in drawn]


def train_network(
    sample: TrainingSet, momentum: float, dropout: float, decay: float, epochs: int, batch: int
) -> Network:
    """Each copy keeps the epoch that scores best on the last fifth of the dates."""
    generator, tail_prob = np.random.default_rng(0), sample.tail_prob
    (inputs, loss), held_out = map(_examples, sample.split(_TRAINING_SHARE))
    layers = _start(sample, generator)
    best = [layer.copy() for layer in layers]
    least, idle = _scores(layers, *held_out, tail_prob), 0
    optimiser = Adam(layers, momentum, _STEP)
    for _ in range(epochs):
        for rows in np.array_split(generator.permutation(len(loss)), -(-len(loss) // batch)):
            kept = (generator.random((_COPIES, len(rows), _UNITS)) >= dropout) / (1 - dropout)
            optimiser.step(gradient(layers, inputs[rows], loss[rows], tail_prob, kept, decay)[1])
        scores = _scores(layers, *held_out, tail_prob)
        better = scores < least
        least[better] = scores[better]
        for saved, layer in zip(best, layers, strict=True):
            saved[better] = layer[better]
        idle = 0 if better.any() else idle + 1
        if idle == _PATIENCE:
            break
    if not np.isfinite(least).all():
        raise FitError("the network has no finite loss")
    return Network([layer.round(6) for layer in best])


def gradient(
    layers: Layers,
    inputs: FloatArray,
    loss: FloatArray,
    tail_prob: float,
    kept: FloatArray,
    decay: float,
) -> tuple[float, Layers]:
    """The copies' total of mean FZ0 and weight decay, and its gradient. `kept` is the dropout."""
    inner, _, outer, _ = layers
    hidden, outputs = _forward(layers, inputs, kept)
    daily, by_var, by_es = rounded_fz0(loss, *_risk(outputs), tail_prob, _KINK_WIDTH)
    by_output = np.stack([by_var + by_es, by_es], axis=-1) * expit(outputs) / len(loss)
    by_hidden = (by_output @ outer.swapaxes(1, 2)) * kept * (hidden > 0)
    value = daily.mean(axis=1).sum() + decay * (np.vdot(inner, inner) + np.vdot(outer, outer)) / 2
    return value, [
        inputs.T @ by_hidden + decay * inner,
        by_hidden.sum(axis=1, keepdims=True),
        hidden.swapaxes(1, 2) @ by_output + decay * outer,
        by_output.sum(axis=1, keepdims=True),
    ]


def _inputs(var: FloatArray, es: FloatArray) -> tuple[FloatArray, FloatArray]:
    scale = es.mean(axis=1)
    return np.log(np.hstack([var, es]) / scale[:, None]), scale


def _examples(sample: TrainingSet) -> tuple[FloatArray, FloatArray]:
    inputs, scale = _inputs(sample.var, sample.es)
    return inputs, sample.loss / scale


def _forward(
    layers: Layers, inputs: FloatArray, kept: FloatArray | float = 1.0
) -> tuple[FloatArray, FloatArray]:
    inner, inner_bias, outer, outer_bias = layers
    hidden = np.maximum(inputs @ inner + inner_bias, 0) * kept
    return hidden, hidden @ outer + outer_bias


def _risk(outputs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Softplus keeps VaR above zero and ES above VaR."""
    positive = np.logaddexp(0, outputs)
    return positive[..., 0], positive[..., 0] + positive[..., 1]


def _scores(layers: Layers, inputs: FloatArray, loss: FloatArray, tail_prob: float) -> FloatArray:
    risk = _risk(_forward(layers, inputs)[1])
    return rounded_fz0(loss, *risk, tail_prob, _KINK_WIDTH)[0].mean(axis=1)


def _start(sample: TrainingSet, generator: np.random.Generator) -> Layers:
    """Near the plain average, since a few dozen breaches cannot teach the level from nothing."""
    width = 2 * sample.size
    var_share = (sample.var.mean(axis=1) / sample.es.mean(axis=1)).mean()
    level = np.log(np.expm1([var_share, max(1 - var_share, 1e-3)]))
    return [
        generator.normal(0, np.sqrt(2 / width), (_COPIES, width, _UNITS)),
        np.zeros((_COPIES, 1, _UNITS)),
        generator.normal(0, 0.01, (_COPIES, _UNITS, 2)),
        np.tile(level, (_COPIES, 1, 1)),
    ]
