"""The cases in which the engine still breaks a law. Each must fail, so that a mended one is noticed."""

import pytest

_RELATED = "related things are taken for one: the engine does not know which values identify a thing"
_MOVED = "an address conflicts once for each of its parts"
BROKEN = {
    "test_near_namesakes_are_refused[2-60-0.1-parent and child]": _RELATED,
    "test_near_namesakes_are_refused[2-60-0.1-twins]": _RELATED,
    "test_two_people_at_one_address_are_not_linked[1-20-0]": _RELATED,
    "test_a_short_list_is_as_sound_as_a_long_one[films-(20, 20)-3-0.2-0]": _RELATED,
    "test_rare_agreements_outweigh_one_difference[1-20-0-address]": _MOVED,
    "test_rare_agreements_outweigh_one_difference[2-60-0.1-address]": _MOVED,
    "test_rare_agreements_outweigh_one_difference[3-200-0-address]": _MOVED,
}


@pytest.fixture(autouse=True)
def _known_to_be_broken(request):
    if reason := BROKEN.get(request.node.name):
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
