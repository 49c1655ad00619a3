"""The instruments' bytes, as their manuals and public drivers have them, and the simulators behind real ports."""

import pytest

from drivers.errors import InputError
from drivers.instruments import opening
from drivers.instruments.errors import InstrumentError, InstrumentLost, OpenLoop, Overload, SourceLeftOn
from drivers.instruments.interface import Quantity
from drivers.instruments.opening import open_meter, open_source
from drivers.model.link import LineFormat
from drivers.operations.ports import bus_on
from drivers.simulator.instruments.bench import METERS, SOURCES, simulated_instruments
from drivers.simulator.instruments.wires import InputWire, OutputWire
from drivers.simulator.line import Line
from drivers.simulator.rack import DEMO_RACK, port_name, simulate, simulated_at
from drivers.simulator.servers import TcpServer
from drivers.transport.port import Port
from tests.support.every_model import virtual_time

DEMO = port_name(DEMO_RACK[0])


class Script(Port):
    """Takes exactly these requests, in order. A pair is a request with its reply."""

    name = "COM4"

    def __init__(self, clock, exchanges):
        self.clock, self.left, self.due, self.frames = clock, list(exchanges), b"", []

    def write(self, data):
        step = self.left.pop(0)
        request, reply = step if isinstance(step, tuple) else (step, b"")
        assert data == request
        self.due += reply

    def read(self, timeout):
        """Five bytes at a time, so that a line's ending is cut in two now and then."""
        piece, self.due = self.due[:5], self.due[5:]
        self.clock.advance(0 if piece else timeout)
        return piece

    def configure(self, line):
        self.frames.append(str(line))

    def close(self):
        self.closed = True


@pytest.fixture
def clock(monkeypatch):
    return virtual_time(monkeypatch)


@pytest.fixture
def script(monkeypatch, clock):
    def expect(*exchanges):
        monkeypatch.setattr(opening, "open_port", lambda name, line: (port.configure(line), port)[1])
        port = Script(clock, exchanges)
        return port

    return expect


@pytest.mark.parametrize("end", [b"\r", b"\n", b"\r\n", b"\n\r"])
def test_keithley_bytes(script, end):
    off = (b":OUTP 0\n", (b":OUTP?\n", b"0" + end))
    no_error = (b":SYST:ERR?\n", b'0,"No error"' + end)
    port = script(
        *(b"\x03", (b"*IDN?\n", b"KEITHLEY INSTRUMENTS INC.,MODEL 2400,1234567,C30" + end), *off, b"*CLS\n"),
        *(b":SOUR:FUNC CURR\n", (b":SOUR:FUNC?\n", b"CURR" + end)),
        *(b":SOUR:CURR:RANG 0.1\n", (b":SOUR:CURR:RANG?\n", b"1.050000E-01" + end)),
        *(b":SENS:VOLT:PROT 6\n", (b":SENS:VOLT:PROT?\n", b"6.000000E+00" + end), b":FORM:ELEM VOLT,CURR\n", no_error),
        *(b":SOUR:CURR:LEV 0.012\n", (b":SOUR:CURR:LEV?\n", b"1.200000E-02" + end)),
        *(b":OUTP 1\n", (b":OUTP?\n", b"1" + end), (b":OUTP?\n", b"1" + end)),
        *((b":READ?\n", b"+2.292000E+00,+1.200000E-02" + end), (b":SENS:VOLT:PROT:TRIP?\n", b"0" + end), no_error),
        *(*off, b":SYST:LOC\n"),
    )
    with open_source("keithley-2400@COM4", 20) as source:
        source.set(12)
        source.check()
    assert (port.left, port.frames) == ([], ["9600 8N1"])


FLUKE = (
    *(b"\x03", (b"*IDN?\n", b"\x11FLUKE,5500A,7215002,2.4+1.3+2.0+*\r\n"), b"STBY\n", (b"OPER?\n", b"0\r\n")),
    *(b"REMOTE\n", b"*CLS\n", b"OUT 0 MA, 0 HZ\n", (b"OUT?\n", b"0E+00,A,0E+00,0,0.00E+00\r\n")),
    *((b"ERR?\n", b'0,"No Error"\r\n'), b"OUT 12 MA, 0 HZ\n"),
)
FLUKE_OFF = (b"STBY\n", (b"OPER?\n", b"0\r\n"), b"LOCAL\n")


def test_fluke_bytes(script):
    port = script(*FLUKE, (b"OUT?\n", b"1.2E-02,A,0E+00,0,0.00E+00\r\n"), b"OPER\n", (b"*OPC?\n", b"1\r\n"), *FLUKE_OFF)
    with open_source("fluke-55xx@COM4,baud=2400", 20) as source:
        source.set(12)
    assert (port.left, port.frames) == ([], ["2400 8N1"])


def test_a_fluke_that_holds_something_else_is_not_switched_on(script):
    port = script(*FLUKE, (b"OUT?\n", b"1.0E+03,V,0E+00,0,0.00E+00\r\n"), *FLUKE_OFF)
    with pytest.raises(InstrumentError, match="not what was set"), open_source("fluke-55xx@COM4", 20) as source:
        source.set(12)
    assert port.left == []


def test_34401a_bytes_in_its_second_frame(script):
    hello = (b"\x03", b"SYST:REM\n")
    port = script(
        *(*hello, b"*IDN?\n", *hello, (b"*IDN?\n", b"HEWLETT-PACKARD,34401A,0,11-5-2\r\n"), b"*CLS\n"),
        *(b"CONF:CURR:DC 0.1\n", (b"SENS:CURR:RANG?\n", b"+1.00000000E-01\r\n"), (b"SENS:FUNC?\n", b'"CURR"\r\n')),
        *((b"SYST:ERR?\n", b'+0,"No error"\r\n'), (b"READ?\n", b"+0.00000000E+00\r\n")),
        *((b"READ?\n", b"+1.20001000E-02\r\n"), (b"READ?\n", b"-9.90000000E+37\r\n"), b"SYST:LOC\n"),
    )
    with open_meter("scpi-meter@COM4") as meter:
        assert meter.read(Quantity.CURRENT) == pytest.approx(12.0001)
        with pytest.raises(Overload):
            meter.read(Quantity.CURRENT)
    assert (port.left, port.frames) == ([], ["9600 7E2", "9600 8N2"])


def test_owon_bytes(script):
    port = script(
        *((b"*IDN?\n", b"OWON,XDM1041,12345678,V1.2.0,3\r\n"), b"SYST:REM\n", b"CONF:RES AUTO\n"),
        *((b"FUNC?\n", b'"RES"\r\n'), (b"MEAS1?\n", b"0\r\n"), (b"MEAS1?\n", b"7.680000E+02\r\n")),
        *((b"MEAS1?\n", b"1E+9\r\n"), b"SYST:LOC\n"),
    )
    with open_meter("owon-xdm@COM4") as meter:
        assert meter.read(Quantity.RESISTANCE) == 768
        with pytest.raises(Overload):
            meter.read(Quantity.RESISTANCE)
    assert (port.left, port.frames) == ([], ["115200 8N1"])


@pytest.mark.parametrize(
    ("reply", "error"),
    [(b"KEITHLEY,MODEL 2000,1,A\r", InstrumentError), (b"\xff\xfe\r", InstrumentError), (b"", InstrumentLost)],
)
def test_another_instrument_is_sent_nothing_more(script, reply, error):
    port = script(b"\x03", (b"*IDN?\n", reply))
    with pytest.raises(error, match="COM4"):
        open_source("keithley-2400@COM4", 20)
    assert port.closed


@pytest.mark.parametrize(
    "text",
    [
        *("", "COM4", "keithley-2400@", "scpi-meter@COM4", "keithley-2400@COM4,frame=9x", "fluke-55xx@COM4,baud=x"),
        *("keithley-2400@COM4,wired=1:1", "mds-ao-2ui@COM4,channel=3", "keithley-2400@sim://mk10,wired=1:5"),
    ],
)
def test_a_bad_name_is_explained(text):
    with pytest.raises(InputError):
        open_source(text, 20)


@pytest.fixture(params=["pty", "socket"])
def serve(request):
    if request.param == "pty":
        yield lambda instrument: request.getfixturevalue("pty")(instrument).name
    else:
        with TcpServer(Line([])) as server:
            yield lambda instrument: (server.line.modules.append(instrument), server.name)[1]


@pytest.mark.parametrize("kind", SOURCES)
def test_a_source_over_a_real_port(serve, kind):
    module = simulate("mk10")
    with open_source(f"{kind}@{serve(SOURCES[kind](InputWire(module, 1)))}", 6) as source:
        source.set(4.5)
        source.check()
        assert module.inputs["ch1.current"] == pytest.approx(4.5, abs=0.02)
        with pytest.raises(InputError):
            source.set(6.1)
    assert module.inputs["ch1.current"] < 0.01


@pytest.mark.parametrize("kind", METERS)
def test_a_meter_over_a_real_port(serve, kind, monkeypatch):
    monkeypatch.setattr("drivers.instruments.meters._OWON_PERIOD", 0)
    with open_meter(f"{kind}@{serve(METERS[kind](OutputWire(simulate('mds-ao-2ui'), 2)))}") as meter:
        assert meter.steady(Quantity.CURRENT) == pytest.approx(8.0008)
        with pytest.raises(Overload):
            meter.read(Quantity.VOLTAGE)


@pytest.mark.parametrize("number", range(3))
def test_the_demos_sources_report_an_open_loop(clock, number):
    module = simulated_at(DEMO, 1)
    with open_source(simulated_instruments(DEMO, 1, 2).sources[number], 6) as source:
        source.set(5)
        module.set_input("ch2.broken", 1)
        with pytest.raises(OpenLoop):
            source.check()
    assert module.inputs["ch2.current"] == 3.0


def test_instruments_are_offered_only_for_simulated_terminals():
    counts = [tuple(map(len, simulated_instruments(DEMO, address, 1))) for address in (1, 2, 16, 24, 99)]
    assert counts == [(3, 2), (0, 2), (0, 0), (3, 0), (0, 0)]
    assert simulated_instruments("COM4", 1, 1) == ([], [])


@pytest.mark.parametrize("kind", ["keithley-2400", "fluke-55xx"])
def test_volts_stay_within_the_range_under_test(clock, kind):
    with open_source(f"{kind}@{DEMO},wired=24:3", 1000, Quantity.VOLTAGE) as source:
        source.set(7.5)
        source.check()
        with pytest.raises(InputError):
            source.set(12)
        assert simulated_at(DEMO, 24).inputs["ch3.signal"] == 7.5


def test_the_voltage_limit_keeps_20_ma_out_of_the_wrong_jumper(clock):
    with open_source("keithley-2400@sim://mk10", 20) as source:
        source.set(20)
        assert simulated_at("sim://mk10", 1).inputs["ch1.current"] < 8
        with pytest.raises(Overload):
            source.check()


def test_a_source_left_on_is_pointed_out_once(clock):
    name = "keithley-2400@sim://mk10"
    with pytest.raises(SourceLeftOn, match="MAY STILL BE ON"), open_source(name, 20) as source:
        assert not source.notice
        source.set(3)
        source._talk.port.line.modules[0].unplugged = True
    assert not open_source("fluke-55xx@sim://mk10", 20).notice
    assert "did not switch it off" in open_source(name, 20).notice
    assert not open_source(name, 20).notice


@pytest.mark.parametrize(("register", "value"), [("NETWDT", 50), ("TYPE.2", 1), ("SLEWRATE.2", 3)])
def test_an_mds_with_unsuitable_settings_is_left_alone(clock, register, value):
    mds = simulated_at(DEMO, 2)
    mds.core.put(register, value)
    with pytest.raises(InstrumentError, match=register.partition(".")[0]):
        open_source(f"mds-ao-2ui@{DEMO},address=2,channel=2", 20)
    assert (mds.core.get(register), mds.core.get("SET_POINT.2")) == (value, 8)


def test_an_mds_shares_the_line_and_gets_only_its_set_point(clock):
    bus, mds = bus_on(DEMO), simulated_at(DEMO, 2)
    port = bus.open(LineFormat())
    with open_source(f"mds-ao-2ui@{DEMO},address=2,channel=2", 23.6, bus=bus) as source:
        source.set(12)
        assert (source.top, mds.core.get("OUTPUT.2")) == (20, 12)
    writes = {frame.data[:6].hex(" ") for frame in bus.traffic.since() if frame.data[1] in (6, 16)}
    assert writes == {"02 10 01 15 00 02"}
    assert (mds.core.get("OUTPUT.2"), bus.open(LineFormat())) == (0, port)
