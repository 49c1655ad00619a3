"""The MDS's parameters over DCON, with or without a checksum."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from drivers.devices.mds.dcon_commands import BYTE, WORD, DconCommand, Form
from drivers.errors import Garbled, NoAnswer, Refused
from drivers.model.param import Param
from drivers.model.values import Raw, Value
from drivers.protocols import dcon
from drivers.protocols.access import Access, Fetched, summary
from drivers.protocols.fields import grouped, put_together, take_apart
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import Exchange
from translations import Label, Lazy, tr

_ANY_ADDRESS = "[0-9A-F]{2}"
INIT_ADDRESS = 1
_MOST_REREADS = 3
_FORMATS = ("~RI0", "~RI1")


def _could_write(place: DconCommand) -> bool:
    """To a module that expects no checksum, this read and its checksum are a write and its data."""
    return place.read == place.write


class MdsDcon(Access):
    family = DconCommand.family

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._found: bool | None = None
        """Whether the module was last heard with a checksum."""
        self._reads_both_formats = True

    def identifier(self) -> int:
        """Asks ``$AAID``, which is no write in either format, and so finds the format if the link does not say."""
        meaning = Lazy("read the identifier")
        self._found, reply = dcon.find_checksum(
            self.endpoint, "${aa}ID", _reply(BYTE), meaning, first=False, heard=self._found
        )
        return int(BYTE.parse(reply[1]))

    def _checksum(self) -> bool:
        if (given := self.endpoint.link.checksum) is not None:
            return given
        if self._found is None:
            self.identifier()
        return bool(self._found)

    def _ask(self, command: str, reply: str, meaning: Label, writes: bool = False) -> re.Match[str]:
        addressed = f"{command[0]}{{aa}}{command[1:]}"
        try:
            return dcon.ask(self.endpoint, addressed, reply, meaning, checksum=self._checksum(), writes=writes)
        except NoAnswer:
            self._found = None  # the format may have been changed behind our back
            raise

    def _get(self, place: DconCommand, what: Label) -> Raw:
        reply = _reply(place.form)
        if place.read == "$2":
            # The reply's address is the first byte of the data. Under INIT it is the stored one, not 01.
            address = _ANY_ADDRESS if self.endpoint.link.address == INIT_ADDRESS else "{aa}"
            reply = f"!(?={address})({place.form.pattern}) *"
        return place.form.parse(self._ask(place.read, reply, Lazy("read {what}", what=what))[1])

    def _both_formats(self) -> dict[str, Raw]:
        """``~AARI`` saves a request, but the manual's table of commands lacks it, so it is asked only once."""
        once, meaning = replace(self.endpoint, attempts=1), Lazy("read {what}", what="IF_CH1, IF_CH2")
        with suppress(Refused, NoAnswer):
            reply = dcon.ask(once, "~{aa}RI", _reply(WORD), meaning, checksum=self._checksum())
            return dict(zip(_FORMATS, int(WORD.parse(reply[1])).to_bytes(2), strict=True))
        self._reads_both_formats = False
        return {}

    def _guard(self, first: DconCommand) -> None:
        """A read that could be taken for a write goes out only after one that could not has been answered."""
        if _could_write(first) and self.endpoint.link.checksum is not False and self._found is not False:
            self.identifier()

    def read(self, params: Sequence[Param]) -> Fetched:
        groups = [group for group in _by_command(params) if group[0].at(DconCommand).read]
        groups.sort(key=lambda group: _could_write(group[0].at(DconCommand)))
        places = [group[0].at(DconCommand) for group in groups]
        if places:
            self._guard(places[0])
        pair = set(_FORMATS) <= {place.read for place in places}
        wholes: dict[str, Raw] = {}
        values: Fetched = {}
        for done, (group, place) in enumerate(zip(groups, places, strict=True)):
            self.endpoint.task.report(done, len(groups))
            if pair and self._reads_both_formats and place.read in _FORMATS and not wholes:
                wholes = self._both_formats()
                if not wholes:
                    self._guard(place)
            whole = wholes[place.read] if place.read in wholes else self._get(place, summary(group))
            values |= take_apart(whole, group, DconCommand)
        return values

    def _held(self, place: DconCommand, what: Label) -> Raw:
        """What is written back around a change. With no checksum, only two replies that agree can be trusted."""
        self._guard(place)
        whole = self._get(place, what)
        if self._checksum():
            return whole
        for _ in range(_MOST_REREADS):
            before, whole = whole, self._get(place, what)
            if whole == before:
                return whole
        raise Garbled(tr("Replies on {link} keep differing. Check the wiring.", link=self.endpoint.link))

    def write(self, values: Mapping[Param, Value]) -> None:
        for group in _by_command(values):
            place, what = group[0].at(DconCommand), summary(group)
            held = self._held(place, what) if place.bits and place.read else 0
            data = place.form.spell(put_together(held, group, DconCommand, values))
            moves = place.write == "%"
            # A new address may acknowledge, as in the example of 3.2.1.1, or the old one, as in its syntax.
            reply = f"!(?:{{aa}}|{data[:2]}) *" if moves else "!{aa} *"
            self._ask(place.write + data, reply, Lazy("write {what}", what=what), writes=True)
            if moves:
                self._found = None

    def take_restart_flag(self) -> bool:
        """``$AA5`` clears the flag by reading it, so it counts as a write."""
        return self._ask("$5", "!{aa} *([01]) *", Lazy("read and clear the restart flag"), writes=True)[1] == "1"

    def host_ok(self) -> None:
        """``~**`` restarts the watchdog of every module on the line, and none answers."""
        request = dcon.encode("~**", self._checksum())
        self.endpoint.transact(Exchange(request, None, 0, Lazy("restart the watchdogs"), writes=True))


def _reply(form: Form) -> str:
    return f"!{{aa}} *({form.pattern}) *"


def _by_command(params: Mapping[Param, Value] | Sequence[Param]) -> list[list[Param]]:
    return grouped(params, lambda param: param.at(DconCommand))
