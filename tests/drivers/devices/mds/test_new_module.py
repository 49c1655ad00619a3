"""A new module, which holds only zeros, and a spare that takes another's backup."""

import pytest

from drivers.errors import NotAllowed
from drivers.operations.outcome import WriteFailed
from drivers.operations.planning import plan_write
from drivers.simulator.rack import simulated_at
from tests.support.rig import Rig, crc

MODEL = "mds-ao-2ui"


def new_module(protocol="modbus-rtu", float_order="<"):
    rig = Rig(MODEL, protocol)
    rig.sim.power_cycle()
    rig.sim.float_order = float_order
    return rig


@pytest.mark.parametrize(("protocol", "warnings"), [("modbus-rtu", 1), ("rnet", 1), ("dcon", 0)])
def test_zeros_prove_no_order_so_the_first_number_gets_a_warning(protocol, warnings):
    module = new_module(protocol).module
    for said in (
        module.control_warnings({"ch1.SET_POINT": 12.34}),
        plan_write(module, {"ch1.OUTPUT_PUP": 4.0}).warnings,
    ):
        assert ["cannot be checked" in line for line in said] == [True] * warnings
    assert not module.control_warnings({"ch1.SET_POINT": 0.0})
    module.control({"ch1.SET_POINT": 12.34})
    assert not module.control_warnings({"ch2.SET_POINT": 5.0})


def test_with_the_other_order_the_set_point_is_put_back():
    rig = new_module(float_order=">")
    with pytest.raises(NotAllowed, match=r"is back, checked by reading: ch1\.SET_POINT = 0"):
        rig.module.control({"ch1.SET_POINT": 12.34})
    assert [frame for frame in rig.sent() if frame[1] == 16] == [
        crc("01 10 0107 0002 04 70A4 4145"),
        crc("01 10 0107 0002 04 0000 0000"),
    ]
    assert rig.sim.meters()["ch1.output"].value == pytest.approx(0, abs=0.01)


def test_a_set_point_that_cannot_be_put_back_is_said_to_be_unknown():
    rig = new_module(float_order=">")
    put_back = crc("01 10 0107 0002 04 0000 0000")
    rig.line.interference = lambda data, deliver: [] if data == put_back else deliver(data)
    with pytest.raises(NotAllowed, match=r"could not be put back.*anywhere in its range"):
        rig.module.control({"ch1.SET_POINT": 12.34})
    assert rig.sim.channels[0].SET_POINT == 20


def test_with_the_other_order_a_preset_is_put_back_too():
    rig = new_module(float_order=">")
    with pytest.raises(WriteFailed):
        rig.write({"ch1.OUTPUT_SAFE": 12.34})
    assert rig.sim.channels[0].OUTPUT_SAFE == 0


@pytest.mark.parametrize("spelling", ["off", "code-255"])
@pytest.mark.parametrize("protocol", ["modbus-rtu", "dcon", "rnet"])
def test_a_backup_with_a_channel_off_goes_to_a_spare(naladka, tmp_path, protocol, spelling):
    """Files of the first release have the code."""
    old, spare, path = f"sim://{MODEL}@1:{protocol}", f"sim://{MODEL}:{protocol}", tmp_path / "backup.naladka"
    simulated_at(old, 1).channels[1].TYPE = 0xFF
    assert naladka("read", "--port", old, "--protocol", protocol, "-o", path).code == 0
    text = path.read_text(encoding="utf-8")
    assert 'TYPE = "off"' in text
    path.write_text(text.replace('TYPE = "off"', f'TYPE = "{spelling}"'), encoding="utf-8")
    assert naladka("write", path, "--port", spare, "--yes").code == 0
    assert simulated_at(spare, 1).channels[1].TYPE == 0xFF
    assert naladka("compare", path, "--port", spare).code == 0
