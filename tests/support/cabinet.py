from drivers.files import settings_file
from drivers.simulator.rack import line_named


class Cabinet:
    """A simulated line, and the site that a scan of it saved."""

    def __init__(self, naladka, folder, specs):
        self.naladka, self.folder = naladka, folder
        self.port = f"sim://{specs}?strict"
        self.line = line_named(self.port)
        addresses = ",".join(str(module.address) for module in self.line.modules)
        speeds = ",".join(str(module.line_format.baud) for module in self.line.modules)
        done = naladka("scan", "--port", self.port, "--addresses", addresses, "--baud", speeds, "--save", folder)
        assert done.code == 0, done.err

    def site(self, action, *more):
        return self.naladka("site", action, self.folder, "--timeout", 0.05, *more)

    def states(self, action, *more):
        done = self.site(action, "--json", *more)
        return done.code, [item["state"] for item in done.json]

    def path(self, address):
        return next(self.folder.glob(f"{address:03}-*"))

    def file(self, address):
        return settings_file.load(self.path(address))

    def edit(self, address, settings=None, **link):
        file = self.file(address)
        file.settings |= settings or {}
        file.link |= link
        settings_file.save(self.path(address), file)

    def link(self, address):
        return "--port", self.port, "--device", self.file(address).device.id, "--address", address

    def tamper(self, address, *pairs):
        assert self.naladka("set", *self.link(address), *pairs, "--yes", "--allow-alarms").code == 0

    def held(self, address, *more):
        return self.naladka("read", *self.link(address), "--json", *more).json["settings"]

    def module(self, address):
        return next(module for module in self.line.modules if module.address == address)

    def renumber(self, address, serial):
        """Make the МК10 at that address another unit."""
        core = self.module(address).core
        core.serial, core.identity = serial, serial.to_bytes(2, "little") + core.identity[2:]

    def unplug(self, address):
        self.line.modules.remove(self.module(address))
