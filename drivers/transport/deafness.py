"""Notices a module that does not hear a request which follows its reply at once."""

import time
from collections import defaultdict
from dataclasses import dataclass

from drivers.model.link import Link

HASTY = 0.02
"""A request that comes less than this after the module's reply may find it still deaf."""
OWN_PAUSE = 0.05
"""What such a module is given unasked, so that work which has begun can be finished."""
_SIGNS_TO_BELIEVE = 2
"""Once, it may have been a frame that was lost by chance."""


@dataclass
class _Hearing:
    replied: float = float("-inf")
    """When the module last answered."""
    missed: bytes = b""
    """The last request, if it was hasty and went unanswered."""
    signs: int = 0
    """How often it has missed a hasty request and then answered the same one after a rest."""
    quick: bool = False
    """It has answered a hasty request, so it is not deaf."""
    ignores: bool = False
    """It has ignored a request even after a rest, as a module does with those for another model."""


class Deafness:
    def __init__(self) -> None:
        self._modules: defaultdict[int, _Hearing] = defaultdict(_Hearing)

    def note(self, link: Link, request: bytes, sent: float, answered: bool) -> None:
        module = self._modules[link.address]
        hasty = sent - module.replied < HASTY
        if request == module.missed and not hasty:
            if answered:
                module.signs += 1
            else:
                module.ignores = True
        module.missed = b""
        if answered:
            module.replied = time.perf_counter()
            module.quick |= hasty
        elif hasty:
            module.missed = request

    def may_have_missed(self, link: Link) -> bool:
        """Whether the request that has just gone unanswered deserves one more try, to find out."""
        module = self._modules[link.address]
        return bool(module.missed) and not module.quick and not module.ignores

    def suspected(self, link: Link) -> bool:
        module = self._modules[link.address]
        return module.signs > 0 and not module.quick

    def pause(self, link: Link) -> float:
        """The seconds to keep before a request to this module, whatever the link says."""
        if self.suspected(link) and self._modules[link.address].signs >= _SIGNS_TO_BELIEVE:
            return OWN_PAUSE
        return 0.0
