"""numba's `njit`, put off until a kernel is used. Loading numba takes most of a second."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any

import numpy as np


class _Kernel:
    def __init__(
        self, function: Callable[..., Any], interpreted: int, options: dict[str, Any]
    ) -> None:
        self.py_func, self._interpreted, self._options = function, interpreted, options
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if self._interpreted:
            self._interpreted -= 1
            # Python walks through a list several times as fast as through an array.
            plain = (one.tolist() if isinstance(one, np.ndarray) else one for one in arguments)
            return self.py_func(*plain, **keywords)
        return self._compiled(*arguments, **keywords)

    # numba reads these two from a kernel that another one calls.
    @property
    def _numba_type_(self) -> Any:
        return self._compiled._numba_type_

    @property
    def targetoptions(self) -> Any:
        return self._compiled.targetoptions

    @cached_property
    def _compiled(self) -> Any:
        import numba

        return numba.njit(**self._options)(self.py_func)


def njit(*, interpreted: int = 0, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """The first `interpreted` calls run as plain Python on lists, and must give the same bits."""
    if "fastmath" in options:
        # Otherwise a caller runs one of two differently rounded copies, depending on whether it
        # was just compiled or came from the cache.
        options["forceinline"] = True
    return lambda function: _Kernel(function, interpreted, options)
