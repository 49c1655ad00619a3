"""An endpoint whose requests get prepared answers, at prepared times."""

from drivers.model.link import Link
from drivers.simulator.line import Burst, Line
from drivers.simulator.port import SimulatedPort
from drivers.transport.bus import Bus
from drivers.transport.endpoint import Endpoint


def endpoint(*answers, then=None, **link):
    """Each request in turn gets an answer: bytes, bursts, or a function of the request."""
    line, left = Line([]), list(answers)

    def answer(request, deliver):
        found = left.pop(0) if left else then or []
        found = found(request) if callable(found) else found
        return [Burst(0.0, found)] if isinstance(found, bytes) else found

    line.interference = answer
    return Endpoint(Bus("script", lambda form: SimulatedPort("script", form, line)), Link("script", **link))
