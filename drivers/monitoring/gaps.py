"""A failed poll as a sample: every value absent, with the reason as its fault."""

from collections.abc import Iterable

from drivers.errors import ForeignReply, Garbled, LinkError, NoAnswer
from drivers.model.values import Fault, Readings
from translations import Lazy

NO_ANSWER = Fault("no-answer", Lazy("no answer"))
_REFUSED = Fault("refused", Lazy("the module did not give its readings"))
_FAULTS = (
    (Garbled, Fault("damaged-reply", Lazy("damaged reply"))),
    (ForeignReply, Fault("foreign-reply", Lazy("not a reply to this request"))),
    (NoAnswer, NO_ANSWER),
    (LinkError, Fault("port-lost", Lazy("the port is lost"))),
)


def link_fault(error: BaseException) -> Fault:
    return next((fault for kind, fault in _FAULTS if isinstance(error, kind)), _REFUSED)


def gap(keys: Iterable[str], fault: Fault) -> Readings:
    readings = Readings()
    for key in keys:
        readings.fail(key, fault)
    return readings
