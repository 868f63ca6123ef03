"""A slot is taken before the work, and given back however the work ends."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from flask import Response
from werkzeug.exceptions import ServiceUnavailable

from tests.support.common import Clock
from tests.support.waiting import TIMEOUT
from web.auth.access import Access
from web.options import WebOptions
from web.server import stream_limiter
from web.server.stream_limiter import StreamLimiter


@pytest.fixture
def limiter():
    return StreamLimiter(1, "things", Access(WebOptions(), Clock(), None), Clock())


def test_a_refused_request_has_done_no_work(limiter):
    work = []
    view = limiter.whole(lambda: Response(work.append("done")))
    with view(), pytest.raises(ServiceUnavailable, match="too many things"):
        view()
    assert work == ["done"]
    view().close()


@pytest.mark.parametrize("kind", ["whole", "paged"])
def test_a_failure_frees_its_place(limiter, kind):
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            getattr(limiter, kind)(lambda: 1 / 0)()


def test_pages_take_turns_and_only_a_large_one_keeps_a_slot(limiter, monkeypatch):
    monkeypatch.setattr(stream_limiter, "LONGEST_WAIT", 0)
    began, go_on = threading.Event(), threading.Event()

    @limiter.paged
    def view(size):
        began.set()
        go_on.wait(TIMEOUT)
        return Response(bytes(size))

    with ThreadPoolExecutor() as pool:
        large = pool.submit(view, 100_000)
        began.wait(TIMEOUT)
        with pytest.raises(ServiceUnavailable):
            view(1)
        go_on.set()
    with large.result():
        assert view(1).data == b"\0"
        with pytest.raises(ServiceUnavailable):
            view(100_000)
