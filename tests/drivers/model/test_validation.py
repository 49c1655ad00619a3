from dataclasses import replace

import pytest

from drivers.devices.catalogue import all_devices, find_device
from drivers.model.problem import Problem
from drivers.model.validation import validate

MK10 = find_device("mk10")


@pytest.mark.parametrize(
    "ask",
    [lambda s: s["ch1.Enabeld"], lambda s: s.get("ch1.Enabeld"), lambda s: "ch1.Enabeld" in s, lambda s: {}["Enabeld"]],
)
def test_a_misspelt_key_fails_loudly(ask):
    def rule(settings):
        if ask(settings):
            yield Problem(("ch1.Enabled",), "")

    with pytest.raises(LookupError, match="Enabeld"):
        validate(replace(MK10, rules=(rule,)), MK10.defaults())


def test_a_template_leaves_off_the_rules_whose_keys_it_lacks():
    assert validate(MK10, {"ch1.RangeCurrMin": 4.0}) == []
    assert validate(MK10, {"ch1.RangeCurrMin": 4.0, "ch1.RangeCurrMax": 4.0})[0].error


@pytest.mark.parametrize("device", all_devices(), ids=lambda device: device.id)
def test_an_undocumented_code_is_a_problem_of_its_key_and_breaks_no_rule(device):
    defaults = device.defaults()
    for param in device.stored:
        if hasattr(param.kind, "options") and isinstance(param.default, str):
            problems = validate(device, defaults | {param.key: param.kind.coerce("code-99")})
            assert (param.key,) in [problem.keys for problem in problems]
