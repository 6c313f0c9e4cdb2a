"""The optimiser that the networks share."""

import numpy as np

from riskmodels.conventions import FloatArray

Layers = list[FloatArray]
"""A network's weights and biases. The first axis of each is the copy."""


class Adam:
    """Kingma and Ba (2015). With no momentum it is RMSprop."""

    _MEMORY = 0.999

    def __init__(self, layers: Layers, momentum: float, step: float) -> None:
        self._layers, self._momentum, self._step, self._steps = layers, momentum, step, 0
        self._moments = [np.zeros((2, *layer.shape), layer.dtype) for layer in layers]

    def step(self, slopes: Layers) -> None:
        self._steps += 1
        rate = (
            self._step * np.sqrt(1 - self._MEMORY**self._steps) / (1 - self._momentum**self._steps)
        )
        for layer, (mean, square), slope in zip(self._layers, self._moments, slopes, strict=True):
            mean += (1 - self._momentum) * (slope - mean)
            square += (1 - self._MEMORY) * (slope**2 - square)
            layer -= rate * mean / (np.sqrt(square) + 1e-8)
