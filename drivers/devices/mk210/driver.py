"""What is peculiar to the Мх210: its name, its counter resets, its restart and its archive."""

from collections.abc import Mapping
from functools import cached_property

from drivers.devices.archiving import Archiving
from drivers.devices.catalogue import find_device
from drivers.devices.family import InFamily
from drivers.devices.mk210 import archive, clock, control
from drivers.devices.mk210.memory import Mk210Memory
from drivers.devices.mk210.records import uid_names
from drivers.devices.mk210.services import Services
from drivers.devices.mk210.settings import MOST_FILES
from drivers.devices.mk210.shapes import SHAPES, Shape, model_named
from drivers.devices.module import Check, Committed
from drivers.devices.watchdog import held_off_notice
from drivers.errors import LinkError, Refused
from drivers.model.param import Param
from drivers.model.values import Value, Values, same
from drivers.protocols.access import Access
from drivers.protocols.registers import RegisterAccess
from translations import tr

_NO_SUCH_FUNCTION = 1
_UNLISTED = ("archive.files", "archive.file_size", "archive.last_file")


class Mk210(Archiving, InFamily):
    # The addresses in use lie between the network settings, so one request may cover them.
    spans = (range(20, 33),)
    _named: str | None = None
    """The model whose name the last probe read."""

    @property
    def shape(self) -> Shape:
        return SHAPES[self.device.id]

    @cached_property
    def memory(self) -> Mk210Memory:
        return Mk210Memory(self.endpoint)

    @cached_property
    def _services(self) -> Services:
        return Services(self.memory)

    def make_accesses(self) -> list[Access]:
        return [RegisterAccess(self.memory, self.spans)]

    def probe(self) -> bool:
        self._named = model_named(str(self.read(["identity.DEV"])["identity.DEV"]))
        return self._named == self.device.id

    def sister(self) -> "Mk210 | None":
        if self._named is None:
            return None
        sister = Mk210(find_device(self._named), self.endpoint)
        sister.memory = self.memory  # it has learnt the byte order of text from the name
        return sister

    def read_settings(self) -> Values:
        settings = super().read_settings()
        self._services.read()
        return settings

    def absence_notice(self, settings: Mapping[str, Value]) -> str:
        return f"{super().absence_notice(settings)} {self._services.notice()}".strip()

    def polled(self) -> list[Param]:
        """With what the outputs were last told, which another master may change."""
        commands = [f"out{n}.{name}" for n in self.shape.outputs for name in ("on", "duty")]
        return super().polled() + [self.device.by_key[key] for key in commands]

    def selftest(self) -> list[Check]:
        identity = self.read_identity()
        mask = self.read(["network.mask"])["network.mask"]
        unlisted = self.read(_UNLISTED)
        order = tr("low byte first") if self.memory.text_low_first else tr("high byte first")
        return [
            Check(tr("The name reads in one of the two byte orders"), self.probe(), f"{identity['DEV']} ({order})"),
            Check(
                tr("32-bit values have their low register first (the subnet mask starts with 255)"),
                str(mask).startswith("255."),
                str(mask),
            ),
            Check(tr("The MAC address is the one on the case"), None, str(identity.get("mac", "—"))),
            Check(tr("The clock counts UTC seconds from 2000"), None, clock.describe_clock(self)),
            Check(
                tr("The DHCP mode is the one that OWEN Configurator shows"),
                None,
                self.device.show("network.dhcp", self.read(["network.dhcp"])["network.dhcp"], {}),
            ),
            Check(
                tr("Registers 901–903 hold the archive's number of files, file size and last file"),
                None,
                ", ".join(str(unlisted.get(key, "—")) for key in _UNLISTED),
            ),
            *archive.checks(self.memory.read_file(0), uid_names(self.shape)),
        ]

    def polling_notice(self, settings: Mapping[str, Value]) -> str:
        if not self.shape.outputs:
            return ""
        return held_off_notice(settings.get("system.safe_timeout"))

    def leaving_notice(self, settings: Mapping[str, Value]) -> str:
        timeout = settings.get("system.safe_timeout")
        if not timeout:
            return ""
        keys = {n: f"out{n}.safe_state" for n in self.shape.outputs}
        return tr(
            "Unless another master polls the module, its outputs take their safe state {seconds} s after "
            "the last request: {states}.",
            seconds=timeout,
            states=", ".join(f"DO{n} {self.device.show(key, settings.get(key), {})}" for n, key in keys.items()),
        )

    def change_warnings(self, held: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
        changed = {key for key, value in new.items() if not same(value, held.get(key))}
        warnings = [
            tr("Output {n} changes its mode, so its relay may switch at once.", n=n)
            for n in self.shape.outputs
            if f"out{n}.mode" in changed
        ]
        if "system.safe_timeout" in changed and not new["system.safe_timeout"]:
            warnings.append(tr("With no time-out, the outputs stay as they are when the master falls silent."))
        if "cloud.enabled" in changed and new["cloud.enabled"] and new.get("system.safe_timeout"):
            warnings.append(tr("If the cloud is to be the only master, set system.safe_timeout to 0."))
        if changed & set(_UNLISTED):
            warnings.append(tr("Another number or size of archive files may lose records. Download the archive first."))
        if any(self.device.by_key[key].restart for key in changed):
            warnings.append(tr("The module keeps its present network settings until it is restarted."))
        return warnings

    def write_network(self, values: Mapping[str, Value]) -> Committed:
        done = super().write_network(values)
        held = self.read(["network.ip", "network.dhcp"])
        done.notices.append(tr("Restart the module: switch its power off, and unplug its USB cable too."))
        if held["network.dhcp"] == "on":
            done.notices.append(tr("It will then take its address from the DHCP server."))
        else:
            done.notices.append(tr("Its address will then be {ip}.", ip=held["network.ip"]))
        return done

    def control(self, values: Mapping[str, Value]) -> None:
        control.drive(self, values)

    def control_warnings(self, controls: Mapping[str, Value]) -> list[str]:
        control.checked_modes(self, controls)
        return []

    def download_archive(self) -> archive.Files:
        task = self.endpoint.task
        known = self.read(_UNLISTED)
        last = int(known["archive.last_file"]) if "archive.last_file" in known else None
        count = min(max(int(known.get("archive.files") or MOST_FILES), (last or 0) + 1), MOST_FILES)
        files = archive.Files(last=last, names=uid_names(self.shape))
        data: bytes | None = None
        for index in range(MOST_FILES):
            # Files outlast a lowered count, so the search goes on for as long as they do.
            if index >= count and data is None:
                break
            task.report(index, max(count, index + 1), tr("Downloading the archive…"))
            try:
                data = self.memory.read_file(index, len(data or b""))
            except Refused as error:
                if error.code == _NO_SUCH_FUNCTION:
                    raise Refused(tr("The module does not give its archive: {cause}.", cause=error), 1) from error
                files.refused[index], data = str(error), b""
            except LinkError as error:
                if not files.encrypted:
                    raise
                files.cut_short = tr(
                    "THE ARCHIVE IS INCOMPLETE: the link was lost at file {n}, so any records from there on are "
                    "missing, perhaps the newest. {cause}",
                    n=index,
                    cause=error,
                )
                break
            if data:
                files.encrypted[index] = data
        return files
