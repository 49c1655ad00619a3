"""Finding out whether DCON has a checksum, with nothing that a module could take for a write."""

import pytest

from drivers.errors import NoAnswer
from drivers.operations.connecting import connect, identify
from drivers.simulator.rack import line_named, simulate
from tests.support.every_model import virtual_time
from tests.support.rig import Rig, scripted

MK110, MV110 = "mk110-4dn-4r", "mv110-8as"


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return virtual_time(monkeypatch)


@pytest.mark.parametrize("to_a_checksum", [b"", b"?10\r"])
def test_the_mk110_as_the_manuals_examples_have_it(to_a_checksum):
    pairs = [(b"$106BB\r", to_a_checksum), (b"$106\r", b"!000300\r"), (b"#103\r", b"!00000\r")]
    # After a request that got no sound reply, a refusal may be its late one, so it is asked for again.
    pairs += [(b"#104\r", b"?10\r")] * 2
    module, port = scripted(MK110, [*pairs, (b"#101\r", b"!00347\r")], protocol="dcon")
    assert module.probe() and module.read(["in2.r.Cou"]) == {"in2.r.Cou": 347} and not port.left


def test_the_mv110_as_the_manuals_examples_have_it():
    pairs = [(b"$10MD2\r", b""), (b"$10M\r", b"!10MB110-8AC\r"), (b"$10F\r", b"!10V1.05\r")]
    module, port = scripted(MV110, pairs, protocol="dcon")
    assert module.probe() and module.read(["identity.vEr"]) == {"identity.vEr": "V1.05"} and not port.left


@pytest.mark.parametrize("address", [16, 0x3F])
@pytest.mark.parametrize("checksum", [True, False])
@pytest.mark.parametrize("model", [MK110, MV110])
def test_either_format_is_identified_and_read(model, checksum, address):
    rig = Rig(model, "dcon", address=address)
    rig.sim.dcon_checksum = checksum
    module = identify(rig.bus, rig.module.link.hints())
    assert module.device.id == model and module.read_live().values
    assert module.checksum_check().seen == ("with a checksum" if checksum else "without a checksum")
    assert not any(frame.startswith(b"@") for frame in rig.sent())


def test_a_format_that_was_given_is_kept_to_and_moves_no_relay():
    rig = Rig(MK110, "dcon", checksum=True)
    rig.sim.dcon_checksum = False
    with pytest.raises(NoAnswer):
        connect(rig.bus, rig.module.link.hints(), rig.device)
    assert set(rig.sent()) == {b"$106BB\r"} and rig.sim.core.duties == [0] * 4


def test_asking_at_another_address_leaves_our_own_format():
    rig = Rig(MK110, "dcon")
    rig.line.modules.append(simulate(f"{MK110}@40"))
    rig.sim.dcon_checksum = False
    assert rig.module.probe() and rig.module.answers_at(rig.module.link.updated({"address": 40}))
    rig.module.control({f"out{n}.r.OE": float(n % 2 == 0) for n in (1, 2, 3, 4)})
    assert b"@100A\r" in rig.sent() and rig.sim.core.duties == [0, 1000, 0, 1000]


def test_a_scan_names_modules_that_have_no_checksum(naladka):
    port = f"sim://{MK110}@16,{MV110}@24"
    relays, analogue = line_named(port).modules
    relays.dcon_checksum = analogue.dcon_checksum = False
    found = naladka("scan", "--port", port, "--protocol", "dcon", "--baud", 9600, "--addresses", "15-25", "--json")
    assert [(module["device"], module["address"]) for module in found.json] == [(MK110, 16), (MV110, 24)]
    assert relays.core.duties == [0] * 4
