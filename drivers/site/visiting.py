"""Takes a step to every module of a site: the ports side by side, the modules of one port in turn."""

import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from drivers.devices.module import Module
from drivers.errors import NaladkaError
from drivers.model.place import port_key
from drivers.operations.connecting import attach
from drivers.operations.ports import bus_on
from drivers.site.folder import Member
from drivers.site.results import Result, failure, in_plant_words
from drivers.task import Subtask, Task
from drivers.transport.bus import Bus

Step = Callable[[Member, Module], Result]
"""Gets a driver that has sent nothing yet."""
_PORTS_AT_ONCE = 32


def visit(bus: Bus, member: Member, step: Step, task: Task) -> Result:
    """A failure is a result like any other, so that one dead module does not stop the rest."""
    module = attach(bus, member.device, member.link)
    try:
        task.check()
        with module.working(Subtask(task)):
            return in_plant_words(step(member, module))
    except NaladkaError as error:
        return in_plant_words(failure(member, error))


def visit_all(members: Sequence[Member], step: Step, task: Task) -> list[Result]:
    """The results in the members' order."""
    ports: dict[str, list[Member]] = {}
    for member in members:
        ports.setdefault(port_key(member.link.port), []).append(member)
    finished = itertools.count(1)

    def walk(own: list[Member]) -> list[Result]:
        results = []
        with closing(bus_on(own[0].link.port)) as bus:
            for member in own:
                results.append(visit(bus, member, step, task))
                task.report(next(finished), len(members), member.path.name)
        return results

    with ThreadPoolExecutor(_PORTS_AT_ONCE) as pool:
        by_path = {result.path: result for results in pool.map(walk, ports.values()) for result in results}
    return [by_path[member.path] for member in members]
