"""The example of docs/architecture.md: one description file gives every feature."""

import pytest

from drivers.devices.catalogue import add_description
from drivers.model.link import LineFormat
from drivers.simulator.modbus import ModbusError, serve, serve_registers
from drivers.simulator.module import SimulatedModule
from tests.support.rig import ROOT
from tests.support.window import press


class Thermometer(SimulatedModule):
    line_format = LineFormat()

    def __init__(self):
        super().__init__()
        self.registers = {0: 0x7402, 1: 77, 2: 1}
        for base in (0x10, 0x20):
            self.registers |= {base: 1, base + 1: 0, base + 2: 1000, base + 8: 0x41AC, base + 9: 0}

    @property
    def address(self):
        return self.registers[2]

    def power_cycle(self):
        pass

    def read(self, start, count):
        if not all(address in self.registers for address in range(start, start + count)):
            raise ModbusError(2)
        return [self.registers[address] for address in range(start, start + count)]

    def write(self, start, words):
        self.registers |= dict(enumerate(words, start))

    def respond(self, frame):
        return serve(
            frame, ["modbus-rtu"], self.address, lambda pdu: serve_registers(pdu, (3, 16), self.read, self.write)
        )


@pytest.fixture
def thermometer(pty):
    add_description(ROOT / "docs" / "th2.toml")
    module = Thermometer()
    return module, pty(module).name


def test_the_command_line_identifies_reads_writes_compares_and_reports(naladka, thermometer, tmp_path):
    module, port = thermometer
    file = tmp_path / "th2.naladka"
    assert naladka("read", "--port", port, "--timeout", 0.2, "-o", file, "--json").json["device"] == "th2"
    link = ("--port", port, "--device", "th2")
    assert naladka("set", *link, "ch2.Low=200", "--yes").code == 2
    assert naladka("set", *link, "ch2.Low=-12,5", "--yes").code == 0
    assert module.registers[0x21] == 0xFF83
    assert naladka("compare", file, "--json").json == [{"key": "ch2.Low", "left": 0.0, "right": -12.5}]
    assert naladka("watch", *link, "--count", 1, "--json").json["values"]["ch1.Value"] == 21.5
    assert "100 °C" in naladka("report", file).out
    assert "address 9" in naladka("set", *link, "network.Address=9", "--yes").err


def test_the_window_has_pages_for_it(user, thermometer):
    module, port = thermometer
    user.connect_to("th2", port)
    assert ["Channel 1: Value", "ch1.Value", "21.5 °C"] in user.view.show_page("live").table.rows()
    user.edit("ch1.Sensor", "Pt1000")
    user.do("write", press("Write"), press("OK", "Written and read back"))
    assert module.registers[0x10] == 2
