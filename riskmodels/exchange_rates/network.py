"""A network of 32, 16 and 8 units, with batch normalisation, dropout and early stopping.

Term structures skip the hidden layers and join at the output. scikit-learn's network has none of
this but the stopping, so the copies are trained here, side by side along the arrays' first axis.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from riskmodels._adam import Adam, Layers
from riskmodels.conventions import FitError, FloatArray
from riskmodels.exchange_rates.window import Design

_UNITS = (32, 16, 8)
_DROPOUT = 0.3
_VALIDATION_SHARE = 0.15
_BEST_SHARE = 0.1
_STEP = 0.01
_EPOCHS, _PATIENCE = 200, 10
_EPSILON = 1e-5

Moments = list[tuple[FloatArray, FloatArray]]
"""Each hidden layer's mean and standard deviation."""


class Inputs(NamedTuple):
    deep: FloatArray
    direct: FloatArray

    def rows(self, rows: slice) -> "Inputs":
        return Inputs(self.deep[rows], self.direct[rows])


class _Pass(NamedTuple):
    outputs: FloatArray
    moments: Moments
    activations: list[FloatArray]
    """What enters each layer."""
    normalised: list[FloatArray]


def network_forecast(design: Design, copies: int, seed: int) -> float:
    """The mean of the tenth of the copies that do best on the window's last months."""
    values = np.vstack([design.x, design.latest]) / design.x.std(axis=0)
    is_direct = np.array([column.block.is_term_structure for column in design.columns])
    is_direct &= ~is_direct.all()  # On their own they would leave the hidden layers idle.
    inputs = Inputs(*(values[:, own].astype(np.float32) for own in (~is_direct, is_direct)))
    level, scale = design.y.mean(), design.y.std()
    target = ((design.y - level) / scale).astype(np.float32)
    errors, forecasts = _train(inputs, target, copies, np.random.default_rng(seed))
    best = np.argsort(errors, kind="stable")[: max(1, round(_BEST_SHARE * copies))]
    if not np.isfinite(errors[best]).all():
        raise FitError("the network has no finite loss")
    return float(level + scale * forecasts[best].mean())


def _train(
    inputs: Inputs, target: FloatArray, copies: int, generator: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Each copy's least validation error, and its forecast at that epoch. An epoch is one batch."""
    split = len(target) - round(_VALIDATION_SHARE * len(target))
    training, later = inputs.rows(slice(split)), inputs.rows(slice(split, None))
    layers = [layer.astype(target.dtype) for layer in start(inputs, copies, generator)]
    optimiser = Adam(layers, momentum=0.9, step=_STEP)
    least, forecasts, idle = np.full(copies, np.inf), np.zeros(copies), np.zeros(copies, int)
    for _ in range(_EPOCHS):
        live = np.flatnonzero(idle < _PATIENCE)
        if not live.size:
            break
        kept = [_dropout((len(live), split, units), generator) for units in _UNITS]
        slopes = [np.zeros_like(layer) for layer in layers]
        found = gradient([layer[live] for layer in layers], training, target[:split], kept)[1]
        for slope, own in zip(slopes, found, strict=True):
            slope[live] = own
        optimiser.step(slopes)
        current = [layer[live] for layer in layers]
        outputs = _forward(current, later, moments=_forward(current, training).moments).outputs
        errors = np.mean((outputs[:, :-1] - target[split:]) ** 2, axis=1)
        better = errors < least[live]
        least[live[better]], forecasts[live[better]] = errors[better], outputs[better, -1]
        idle[live] = np.where(better, 0, idle[live] + 1)
    return least, forecasts


def start(inputs: Inputs, copies: int, generator: np.random.Generator) -> Layers:
    """Weights, gains and shifts of each hidden layer, then the output's weights and bias.

    The output starts near zero, so that a copy which learns nothing forecasts the mean.
    """
    layers = []
    for before, units in pairwise([inputs.deep.shape[1], *_UNITS]):
        weights = generator.uniform(-1, 1, (copies, before, units)) / np.sqrt(before)
        layers += [weights, np.ones((copies, 1, units)), np.zeros((copies, 1, units))]
    joined = _UNITS[-1] + inputs.direct.shape[1]
    return [*layers, generator.normal(0, 0.01, (copies, joined, 1)), np.zeros((copies, 1, 1))]


def gradient(
    layers: Layers, inputs: Inputs, target: FloatArray, kept: list[FloatArray]
) -> tuple[float, Layers]:
    """The copies' total of mean squared errors, and its gradient. `kept` is the dropout."""
    found = _forward(layers, inputs, kept)
    errors = (found.outputs - target)[..., None]
    back = 2 * errors / len(target)
    slopes = [found.activations[-1].mT @ back, back.sum(axis=1, keepdims=True)]
    back = back * layers[-2][:, : _UNITS[-1]].mT
    for depth in reversed(range(len(_UNITS))):
        weights, gain, _ = layers[3 * depth : 3 * depth + 3]
        normalised = found.normalised[depth]
        back = back * kept[depth] * (found.activations[depth + 1][..., : _UNITS[depth]] > 0)
        by_gain, by_shift = (_total(part) for part in (back * normalised, back))
        back -= (by_shift + normalised * by_gain) / len(target)
        back *= gain / found.moments[depth][1]
        slopes = [found.activations[depth].mT @ back, by_gain, by_shift, *slopes]
        if depth:
            back = back @ weights.mT
    return float(np.sum(errors**2) / len(target)), slopes


def _forward(
    layers: Layers,
    inputs: Inputs,
    kept: list[FloatArray] | None = None,
    moments: Moments | None = None,
) -> _Pass:
    """Without `moments`, the rows are normalised by their own."""
    used, activations, normalised = [], [inputs.deep], []
    for depth in range(len(_UNITS)):
        weights, gain, shift = layers[3 * depth : 3 * depth + 3]
        sums = activations[-1] @ weights
        used.append(moments[depth] if moments else _moments(sums))
        normalised.append((sums - used[-1][0]) / used[-1][1])
        active = np.maximum(gain * normalised[-1] + shift, 0)
        activations.append(active * kept[depth] if kept else active)
    direct = np.broadcast_to(inputs.direct, (len(layers[0]), *inputs.direct.shape))
    activations[-1] = np.concatenate([activations[-1], direct], axis=2)
    outputs = activations[-1] @ layers[-2] + layers[-1]
    return _Pass(outputs[..., 0], used, activations, normalised)


def _moments(sums: FloatArray) -> tuple[FloatArray, FloatArray]:
    mean = _total(sums) / sums.shape[1]
    return mean, np.sqrt(_total((sums - mean) ** 2) / sums.shape[1] + _EPSILON)


def _total(values: FloatArray) -> FloatArray:
    """Over the rows. A product is several times quicker than a sum along a middle axis."""
    return np.ones((1, values.shape[1]), values.dtype) @ values


def _dropout(shape: tuple[int, ...], generator: np.random.Generator) -> FloatArray:
    return (generator.random(shape, np.float32) >= _DROPOUT) / np.float32(1 - _DROPOUT)
