import io

import pytest

from genealogy_sim.system import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "on", "drawn"),
    [(Terminal, True, True), (Terminal, False, False), (io.StringIO, True, False)],
)
def test_a_bar_is_drawn_only_when_asked_for_and_on_a_terminal(monkeypatch, stream, on, drawn):
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr("sys.stderr", errors := stream())
    with progress.shown(on):
        assert list(progress.track(range(3), "Inside")) == [0, 1, 2]
    assert list(progress.track(range(3), "After")) == [0, 1, 2]
    assert ("Inside" in errors.getvalue()) == drawn
    assert "After" not in errors.getvalue()


def test_work_goes_on_with_standard_error_closed(monkeypatch):
    closed = io.StringIO()
    closed.close()
    for stream in (closed, None):
        monkeypatch.setattr("sys.stderr", stream)
        with progress.shown():
            assert list(progress.track(range(3), "Working")) == [0, 1, 2]
