import numpy as np
import pytest
from bs4 import BeautifulSoup

from aaa_lib.notebook import listing, table


def double(x):
    """Double x.

    More words.
    """
    return 2 * x  # A comment.


def test_listing_is_the_source_with_a_short_docstring():
    code = 'def double(x):\n    """Double x."""\n    return 2 * x  # A comment.\n'
    assert listing(double).markdown == f"````python\n{code}````"
    assert "More words." in listing(double, docstring=True).markdown


def test_table_formats_values_and_keeps_text_as_text():
    html = table(
        ["<i>", *"abcd"], [("<b>", np.float64(2 / 3), np.False_, None, 12345)]
    )._repr_html_()
    cells = BeautifulSoup(html, "html.parser").select("th, td")
    assert [cell.text for cell in cells] == ["<i>", *"abcd", "<b>", "0.667", "no", "–", "12345"]


def test_table_refuses_a_short_row():
    with pytest.raises(ValueError, match="needs 2 values"):
        table(["a", "b"], [(1,)])
