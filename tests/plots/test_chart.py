import base64
import io

import pytest
from bs4 import BeautifulSoup
from PIL import Image

from aaa_lib import plots


def test_alt_text_is_required():
    with pytest.raises(ValueError, match="alt text"):
        plots.chart(" ", name="ISS")


def test_html_is_one_opaque_image_whose_alt_text_stays_text():
    name = '"><script>$\\unknown$'
    figure, _ = plots.chart("An empty panel.", name=name)
    page = BeautifulSoup(figure.to_html(), "html.parser")
    assert [tag.name for tag in page.find_all()] == ["div", "img"]
    assert page.img["alt"] == f"{name}: An empty panel."
    picture = Image.open(io.BytesIO(base64.b64decode(page.img["src"].split(",")[1])))
    assert picture.getpixel((0, 0)) == (255, 255, 255)


@pytest.mark.parametrize("count", [1, 3, 8])
def test_nothing_is_cut_off_or_overlaps(count):
    figure, panels = plots.chart("Two panels.", title="a rather long title " * 5, panels=2)
    for axes in panels:
        for k in range(count):
            axes.loglog([1, 1e3], [2e-7, (k + 2) * 1e-6], label=f"stable AAA, order {k}")
        axes.set(xlabel="frequency ω (rad/s)", ylabel="gain", title="panel")
    figure.savefig(io.BytesIO())
    boxes = [figure.texts[0].get_window_extent(), *(axes.get_tightbbox() for axes in panels)]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert boxes[0].y0 > boxes[1].y1 and boxes[1].y0 > boxes[2].y1
