from types import SimpleNamespace

import pytest

from mvc.runtime.child import _IdleChildren


@pytest.mark.parametrize("news", [None, ("died", "exit status 1")])
def test_a_waiting_worker_is_used_again_unless_it_has_died(news):
    idle, child = _IdleChildren(), SimpleNamespace(receive=lambda _: news)
    idle.are_kept = True
    assert idle.keep("sat", child)
    assert idle.take("sat") is (None if news else child)
    assert idle.take("sat") is None
