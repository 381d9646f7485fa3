"""The cases in which the engine still breaks a law. Each must fail, so that a mended one is noticed."""

import pytest

BROKEN = {
    "test_a_short_list_is_as_sound_as_a_long_one[films-(20, 20)-3-0.2-0]": "one director, two films",
}


@pytest.fixture(autouse=True)
def _known_to_be_broken(request):
    if reason := BROKEN.get(request.node.name):
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
