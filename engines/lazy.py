"""An attribute that is worked out on first use."""

import functools
from typing import TYPE_CHECKING, Any

__all__ = ["cached_property"]


class _Unlocked(functools.cached_property[Any]):
    """Python 3.11's has one lock for all instances, so that threads on different requests wait for
    each other's kernels. Like later versions, this has none: a race only repeats pure work."""

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        if instance is None:
            return self
        value = instance.__dict__[self.attrname] = self.func(instance)
        return value


if TYPE_CHECKING:
    cached_property = functools.cached_property
else:
    cached_property = _Unlocked
