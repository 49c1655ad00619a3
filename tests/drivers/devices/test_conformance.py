"""What holds for every model in the catalogue, in every protocol that it speaks."""

import random
from contextlib import suppress
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.devices.catalogue import add_description, find_device
from drivers.errors import LinkError, NaladkaError, WrongModel
from drivers.files import settings_file
from drivers.files.backups import list_backups
from drivers.model.param import STORED, Role
from drivers.model.text import fold
from drivers.operations.connecting import confirm_model, identify
from drivers.operations.planning import plan_write
from drivers.operations.reading import snapshot
from drivers.operations.selftest import selftest
from drivers.operations.writing import carry_out
from drivers.protocols import dcon
from drivers.protocols.modbus import framing
from drivers.protocols.owen import frames
from drivers.simulator.line import Burst
from tests.support.every_model import (
    ALL_CASES,
    CASES,
    MODBUS,
    MODELS,
    some_changes,
    spy_on_writes,
    valid_changes,
    virtual_time,
)
from tests.support.rig import SAMPLES, Rig

every_model = pytest.mark.parametrize("model", [*MODELS, "boiler"])
_DESCRIBED = [("boiler", "modbus-rtu"), ("boiler", "modbus-ascii"), ("mk110-8d-4r", "modbus-rtu")]
every_case = pytest.mark.parametrize(("model", "protocol"), [*ALL_CASES, *_DESCRIBED[:2]])
every_shape = pytest.mark.parametrize(("model", "protocol"), [*CASES, *_DESCRIBED])


@pytest.fixture(autouse=True)
def boiler(home, clock):
    """A user's own model, with every field that a description can have."""
    add_description(SAMPLES / "description-format-1.toml")


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return virtual_time(monkeypatch)


@every_model
def test_every_stored_parameter_has_a_label_help_and_a_valid_default(model):
    device = find_device(model)
    on_pages = {section for page in device.pages for table in page.tables for section in table}
    for param in device.stored:
        assert str(param.label), param.key
        assert str(param.help), param.key
        assert not param.where or param.kind.accept(param.default) == param.default, param.key
        assert param.section in on_pages, param.key


@every_model
def test_a_descriptor_refers_only_to_what_it_has(model):
    device = find_device(model)
    assert len({fold(param.key) for param in device.params}) == len(device.params)
    sections = {section.id for section in device.sections} | {"identity"}
    for param in device.params:
        assert param.section in sections, param.key
        others = filter(None, (param.unit_key, param.limit_of, param.needs and param.needs[0]))
        assert set(others) <= device.by_key.keys(), param.key
        assert not param.link_field or param.role is Role.NETWORK, param.key


@every_model
def test_some_protocol_reaches_every_parameter(model):
    device, reached = find_device(model), set()
    for protocol in device.protocols:
        module = Rig(model, protocol).module
        reached |= module.read_settings().keys() | module.read_live().values.keys()
    assert {param.key for param in device.having(*STORED, Role.LIVE) if param.where} <= reached


@every_case
def test_a_module_is_identified_by_reads_alone(model, protocol):
    rig = Rig(model, protocol)
    writes = spy_on_writes(rig.bus)
    if rig.device.named_only:
        with pytest.raises(WrongModel, match="none of the known models"):
            identify(rig.bus, rig.module.link.hints())
        confirm_model(rig.module)
    else:
        assert identify(rig.bus, rig.module.link.hints()).device is rig.device
    assert not writes


@every_model
def test_a_factory_set_module_needs_only_its_port(model, naladka):
    naming = ("--device", model) if find_device(model).named_only else ()
    assert naladka("read", "--port", f"sim://{model}?strict", *naming, "--json").json["device"] == model


@every_case
def test_reading_and_writing_back_changes_nothing_and_sends_no_write(model, protocol, tmp_path):
    rig = Rig(model, protocol)
    writes = spy_on_writes(rig.bus)
    before = snapshot(rig.module)
    settings_file.save(tmp_path / "file", before)
    if before.settings:
        assert not rig.write(settings_file.load(tmp_path / "file").settings).changed
    assert rig.module.read_live().values
    assert not [check for check in selftest(rig.module) if check.passed is False]
    assert snapshot(rig.module) == before
    assert not writes


@every_case
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_random_valid_settings_survive_the_module_and_a_file(model, protocol, clock, seed):
    rig = Rig(model, protocol, clock)
    before = snapshot(rig.module)
    wanted = before.settings | valid_changes(rig.module, before.settings, seed)
    if not wanted:
        return  # this protocol only reads
    outcome = rig.write(wanted, allow_alarms=True)
    rig.sim.power_cycle()
    after = snapshot(rig.module)
    # Where one setting makes the module move another, the user must have been told.
    wanted |= {key: value for key, value in after.settings.items() if key in " ".join(outcome.notices)}
    assert after.settings == wanted
    assert settings_file.parse(settings_file.dumps(after), "file") == after
    if outcome.changed:
        assert settings_file.load(outcome.backup) == before
        assert outcome.backup in [backup.path for backup in list_backups(rig.device, before.identity, before.link)]
    # The same simulated module, asked in the model's first protocol, must tell the same.
    other = Rig(model, clock=clock)
    other.line.modules = [rig.sim]
    with suppress(LinkError):  # some speak one protocol at a time
        told = other.module.read_settings()
        assert {key: told[key] for key in wanted if key in told} == {key: wanted[key] for key in wanted if key in told}


def raising(rng, request, deliver):
    return [Burst(0.0, b"")]  # the port is lost


def garbage(rng, request, deliver):
    return [Burst(0.0, rng.randbytes(rng.randint(1, 60)))]


def short(rng, request, deliver):
    return [Burst(0.0, burst.data[: rng.randrange(1, len(burst.data) + 1) - 1] or b"\0") for burst in deliver(request)]


def work(rig):
    module = rig.module
    changes = some_changes(module, module.read_settings())
    return [
        partial(identify, rig.bus, module.link.hints()),
        partial(snapshot, module),
        module.read_live,
        partial(selftest, module),
        *(
            [partial(plan_write, module, changes), partial(carry_out, module, plan_write(module, changes))]
            if changes
            else []
        ),
    ]


@every_shape
@pytest.mark.parametrize(
    "port", [lambda *_: [], raising, garbage, short], ids=["silent", "raising", "garbage", "short"]
)
def test_a_bad_port_gives_only_our_errors(model, protocol, port):
    rig = Rig(model, protocol)
    jobs = work(rig)
    rig.line.interference = partial(port, random.Random(1))
    for job in jobs:
        with pytest.raises(LinkError if protocol != "i2c" else NaladkaError):
            job()


def scrambled(protocol, rng, frame):
    """A sound frame with other data in it."""
    if protocol in MODBUS and (adu := framing.decode(protocol, frame)):
        size = rng.choice([max(0, len(adu.pdu) - 2)] * 3 + [rng.randrange(20)])
        data = rng.choice([rng.randbytes(size), b"\xff" * size, bytes(size)])
        return framing.encode(protocol, adu._replace(pdu=bytes([adu.pdu[0], size]) + data))
    if protocol == "dcon" and dcon.decode(frame, False):
        checksum = dcon.decode(frame, True) is not None
        text = "".join(rng.choice("09F+-. ") if rng.random() < 0.2 else c for c in dcon.decode(frame, checksum))
        return dcon.encode(text, checksum)
    if protocol == "owen" and (reply := frames.decode(frame)):
        size = min(15, rng.choice([len(reply.data)] * 3 + [rng.randrange(16)]))
        return frames.encode(reply._replace(data=(rng.randbytes(size) + reply.data[-2:] * rng.randrange(2))[-15:]))
    return frame[:-1] + rng.randbytes(1)


@every_shape
def test_sound_frames_with_any_data_give_values_or_our_errors(model, protocol):
    """What is read must also go into a file and come back."""
    for seed in range(12):
        rig, rng = Rig(model, protocol), random.Random(seed)
        jobs = work(rig) if seed < 3 else [partial(snapshot, rig.module), rig.module.read_live]
        rig.line.interference = lambda request, deliver, rng=rng: [
            Burst(0.0, scrambled(protocol, rng, burst.data) if rng.random() < 0.4 else burst.data)
            for burst in deliver(request)
        ]
        for job in jobs:
            try:
                found = job()
            except NaladkaError:
                continue
            if isinstance(found, settings_file.SettingsFile):
                text = settings_file.dumps(found)
                assert repr(settings_file.parse(text, "file").settings) == repr(found.settings)


@every_shape
def test_a_simulator_outlives_any_request(model, protocol):
    rig, rng = Rig(model, protocol), random.Random(2)
    snapshot(rig.module)
    for request in rng.choices(rig.sent(), k=300):
        assert isinstance(rig.sim.answer(scrambled(protocol, rng, request)), bytes | None)
        assert isinstance(rig.sim.answer(rng.randbytes(rng.randint(1, 20))), bytes | None)
