import json

import control
import pytest
from bs4 import BeautifulSoup

import aaa_lib as aaa
from aaa_lib import plots
from aaa_lib.explorers import Slider, explore, explore_history


def draw(slope, text="a"):
    figure, axes = plots.chart(f"A line of slope {slope}.", height=0.5)
    axes.plot([0, 1], [0, slope])
    figure.status = f"{text} {slope}"
    return figure


def test_static_page_holds_every_frame_and_starts_where_asked():
    markup = "</script><b>"
    explorer = explore(draw, slope=Slider([1, 2, 3], markup, start=2), text=["a", markup])
    page = BeautifulSoup(explorer.to_html(), "html.parser")
    data = json.loads(page.find("script", type="application/json").string)
    assert page.find("b") is None
    assert [each["aria-label"] for each in page("input")] == [markup, "text"]
    assert page.find(role="status").text == "a 2"
    assert page.img["src"] == data["sources"][data["frames"]["1,0"]["images"][0][0]]
    assert data["frames"]["2,1"]["status"] == f"{markup} 3"
    assert (len(data["frames"]), len(data["sources"])) == (6, 3)


def test_live_slider_draws_each_frame_once_and_only_when_asked():
    drawn = []

    def record(slope):
        drawn.append(slope)
        return draw(slope)

    slider, view = explore(record, slope={"gentle": 1, "fair": 5, "steep": 9}).widget().children
    first = view.value
    slider.label = "steep"
    assert "slope 9" in view.value
    slider.label = "gentle"
    assert (view.value, drawn) == (first, [1, 9])


def test_a_live_failure_replaces_the_old_figure():
    slider, view = explore(lambda x: draw(1 / x), x=[1, 0]).widget().children
    with pytest.raises(ZeroDivisionError):
        slider.index = 1
    assert "ZeroDivisionError" in view.value and "<img" not in view.value


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: explore(draw), "at least one slider"),
        (lambda: explore(draw, slope=[]), "at least one value"),
        (lambda: Slider([1, 2], start=3), "not one of"),
        (lambda: explore(draw, slope=range(50), text=range(50)).to_html(), "2500 combinations"),
        (lambda: explore(lambda x: None, x=[1]).to_html(), "must return a figure"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mistake()


def test_history_explorer_picks_the_iterate():
    G = sum((control.ss(-(3**k), 1, 1, 0) for k in range(1, 5)), control.ss(-1, 1, 1, 0))
    runs = {
        "short": aaa.balanced_truncation(G, order=2),
        "long": aaa.balanced_truncation(G, order=4),
    }
    by_iteration, by_order = explore_history(G, runs), explore_history(G, runs, orders=[1, 3])
    assert by_iteration.labels == ["method", "iteration"]
    assert "order 4," in by_iteration.frame((1, 3)).status
    assert "order 2," in by_iteration.frame((0, 3)).status
    assert "last iterate" in by_iteration.frame((0, 3)).status
    assert "order 2," in by_order.frame((0, 1)).status
    assert f"{runs['long'].history[2].error:.3g}, stable" in by_order.frame((1, 1)).status
