import numpy as np

from calibration.reports.kit import plot_cache
from calibration.reports.kit.plot_cache import kept_or_drawn
from calibration.reports.tunnel.plots import calibration_plot
from tests.calibration.tunnel.support import result_of, steps


def test_a_plot_is_drawn_again_whenever_any_of_its_data_differ():
    values = np.arange(5000.0)
    changed = np.where(values == 2500, 0, values)
    sources = [(values, "A"), (values.copy(), "A"), (values, "B"), (changed, "A"), (values, "A")]
    assert [kept_or_drawn(each, lambda n=n: b"%d" % n) for n, each in enumerate(sources)] == [
        b"0",
        b"0",
        b"2",
        b"3",
        b"0",
    ]


def test_what_a_closure_draws_is_never_kept():
    def closure():
        pass

    assert [kept_or_drawn(closure, lambda plot=plot: plot) for plot in (b"1", b"2")] == [b"1", b"2"]


def test_the_plot_that_was_unused_longest_makes_room(monkeypatch):
    monkeypatch.setattr(plot_cache, "MAX_BYTES", 6)
    for name in "abac":
        kept_or_drawn(name, lambda: b"old")
    assert [kept_or_drawn(name, lambda: b"new") for name in "cab"] == [b"old", b"old", b"new"]


def test_an_equal_result_gets_the_very_plot_that_was_drawn_before():
    first = calibration_plot(result_of(steps()))
    assert calibration_plot(result_of(steps())) is first
    assert calibration_plot(result_of(steps()), numbered=True) != first
