import pytest

from drivers.devices.mk10.weakening import weakenings
from tests.support.rig import Rig
from tests.support.turbine import MICRONS

WEAKER = [
    ({"ch1.Enabled": False}, ["ch1.Enabled"], "is switched off"),
    ({"ch1.TestPointMode_4": "off"}, ["ch1.TestPointMode_4"], "setpoint 4 is switched off"),
    ({"ch1.TestPointMode_3": "above"}, ["ch1.TestPointMode_3"], "other side"),
    ({"ch1.TestPointData_4": 1.3}, ["ch1.TestPointData_4"], "at 1.3 мм (4.30 mA), not 1.2 мм (4.20 mA)"),
    ({"ch1.TestPointData_3": -1.8}, ["ch1.TestPointData_3"], "will act later"),
    ({"ch1.TestPointData_4": 2.5}, ["ch1.TestPointData_4"], "out of reach"),
    ({"ch1.RangeParamMax": 1.1}, ["ch1.RangeParamMax"] * 2, "setpoint 4 is out of reach"),
    ({"ch1.CurrValidMax": 4.1}, ["ch1.CurrValidMax"], "setpoint 4 is out of reach"),
    ({"ch1.AdcInMin": 0, "ch1.AdcInMax": 0}, ["ch1.AdcInMin"], "measure nothing"),
    ({"ch1.AdcInMax": 6000}, ["ch1.AdcInMax"] * 2, "calibration makes setpoint 4 act later"),
    ({"ch1.AdcInMin": 4000, "ch1.AdcInMax": 800}, ["ch1.AdcInMin"], "upside down"),
    ({"ch1.AdcInMin": 1700, "ch1.AdcInMax": 4095}, ["ch1.AdcInMax"] * 2, "calibration makes setpoint 4 act later"),
    ({"ch1.CurrValidHist": 2.2}, ["ch1.CurrValidHist"], "inside the range"),
    ({"logic.out2": "1S3"}, ["logic.out2"], "Output 2 no longer follows 1S4"),
    ({"logic.out2": "1S3", "logic.out3": "1S4"}, ["logic.out2"], "no longer follows 1S4"),
    ({"logic.alarm": "1S4"}, ["logic.alarm"], "Alarm lamp no longer follows 1S3"),
    ({"logic.out12": ""}, ["logic.out12"], "no longer follows 1FE"),
    ({"ch1.TestPointTime": 3.0}, ["ch1.TestPointTime"], "0.5 → 3 s"),
    ({"ch1.AverageData": 4}, ["ch1.AverageData"], "1 → 4"),
    ({"system.LogicOffStartUp": 20.0}, ["system.LogicOffStartUp"], "8 → 20 s"),
    ({"system.TestPointSenseOk": 20.0}, ["system.TestPointSenseOk"], "8 → 20 s"),
    ({"ch1.CurrValidMin": 0.0}, ["ch1.CurrValidMin"], "broken wire"),
    ({"ch1.CurrValidMin": 0.5}, ["ch1.CurrValidMin"], "0.7 → 0.5 mA"),
    ({"ch1.CurrValidMax": 6.0}, ["ch1.CurrValidMax"], "5.3 → 6 mA"),
    ({"ch1.CurrValidHist": 4.7}, ["ch1.CurrValidHist"], "never recover"),
    ({"ch1.DacOutMin": 0, "ch1.DacOutMax": 0}, ["ch1.DacOutMax"], "dead"),
]
HARMLESS = [
    {"ch1.TestPointData_4": 1.1, "ch1.TestPointData_3": -1.6},
    {"ch1.MeasurName": "X", "ch1.MeasurUnit": "Y", "ch1.FormatOut": 2},
    MICRONS,
    {"ch1.RangeParamMin": -4.0, "ch1.RangeParamMax": 4.0},
    {"ch1.RangeCurrMin": 4.0, "ch1.RangeCurrMax": 20.0, "ch1.CurrValidMin": 2.8, "ch1.CurrValidMax": 21.2},
    {"ch1.TestPointHist": 0.3, "ch1.CurrValidMin": 0.9, "system.LogicOffStartUp": 2.0},
    {"ch2.TestPointTime": 60.0, "logic.out12": "1FE", "logic.out3": "1SL"},
]


@pytest.fixture(scope="module")
def held():
    return Rig("mk10").module.read_settings()


@pytest.mark.parametrize(("change", "keys", "words"), WEAKER, ids=[str(case[0]) for case in WEAKER])
def test_each_way_to_weaken_is_named_with_its_key(held, change, keys, words):
    found = weakenings(held, held | change)
    assert [item.key for item in found] == keys
    assert words in found[-1].reason


@pytest.mark.parametrize("change", HARMLESS)
def test_what_does_not_weaken(held, change):
    assert weakenings(held, held | change) == ()


def test_a_cold_started_module_has_no_channel_in_service():
    cold = Rig("mk10", "i2c").module.read_settings()
    assert weakenings(cold, cold | {"ch2.Enabled": False, "system.LogicOffStartUp": 20.0}) == ()
