"""The committed ISS table: its shape, and its agreement with a fresh run and with SLICOT."""

import control
import numpy as np
import pytest
from PIL import Image

import aaa_lib as aaa
from benchmarks import iss as benchmark

TABLE = benchmark.read_table()

# Changing the model by 1e-14 moves system-AAA's errors by 2e-8 at order 33, but 3e-5 at order 57,
# so the last, unstable iterates of the paper's methods are left out.
REPRODUCIBLE = [
    ("full", "system-AAA", 33),
    ("full", "low-rank AAA", 44),
    ("full", "stable AAA", 20),
    ("full", "balanced truncation", 10),
    ("channel 11", "system-AAA", 28),
    ("output 1", "low-rank AAA", 10),
]


@pytest.fixture(scope="module")
def iss():
    try:
        return aaa.datasets.iss()
    except aaa.datasets.DataUnavailable:
        pytest.skip("needs iss.mat; set AAA_DATA_DIR to its folder")


def committed(system, method, highest=benchmark.HIGHEST_ORDER):
    return [row for row in TABLE if row[:2] == (system, method) and row.order <= highest]


@pytest.mark.parametrize(("system", "method", "highest"), REPRODUCIBLE)
def test_table_matches_a_fresh_run(iss, system, method, highest):
    fresh = benchmark.measure(iss, system, method, highest)
    for new, old in zip(fresh, committed(system, method, highest), strict=True):
        assert (new.order, new.stable) == (old.order, old.stable)
        expected = pytest.approx([old.error, old.l2_error, old.floor], rel=1e-3)
        assert [new.error, new.l2_error, new.floor] == expected


@pytest.mark.parametrize("method", benchmark.REDUCE)
def test_table_matches_a_fresh_reduction(iss, method):
    row = committed("full", method, 20)[-1]
    result = aaa.reduce(iss, order=row.order, keep_feedthrough=benchmark.REDUCE[method])
    assert result.error == pytest.approx(row.error, rel=0.03)


def test_slicot_confirms_an_unstable_row_and_the_papers_first_points(iss):
    pytest.importorskip("slycot", reason="control.linfnorm needs Slycot")
    run, row = aaa.system_aaa(iss, iterations=2), committed("full", "system-AAA")[0]
    assert [point.frequency for point in run.support] == pytest.approx([0.775, 0], abs=5e-4)
    model = run.history[0].model
    assert model.poles().real.max() > 0 and not row.stable
    assert control.linfnorm(iss - model)[0] == pytest.approx(row.error, rel=1e-4)


@pytest.mark.parametrize("system", ["full", "channel 11"])
def test_table_has_every_method_and_no_error_below_the_floor(system):
    for method in (*benchmark.ITERATIVE, *benchmark.REDUCE):
        rows = committed(system, method)
        assert rows[-1].order > benchmark.HIGHEST_ORDER - 6
        assert all(row.error >= row.floor * (1 - 1e-5) for row in rows)
        assert all(np.isinf(row.l2_error) == (method == "reduce with free D") for row in rows)


def test_table_survives_writing_and_reading(tmp_path):
    (tmp_path / "copy.csv").write_text(benchmark.as_csv(TABLE))
    assert benchmark.read_table(tmp_path / "copy.csv") == TABLE


def test_plot_shows_each_error_over_its_own_floor():
    lines = {line.get_label(): line for line in benchmark.comparison(TABLE).axes[1].lines}
    for method in ("system-AAA", "reduce with free D"):
        expected = [(row.order, row.error / row.floor) for row in committed("full", method)]
        assert np.allclose(lines[benchmark.LABELS.get(method, method)].get_xydata(), expected)


def test_command_writes_both_files(monkeypatch, tmp_path):
    small = aaa.datasets.flexible_structure(modes=4)
    monkeypatch.setattr(aaa.datasets, "iss", lambda: small)
    monkeypatch.setattr(benchmark, "HIGHEST_ORDER", 6)
    benchmark.main(["--output", str(tmp_path)])
    written = {row[:2] for row in benchmark.read_table(tmp_path / "iss.csv")}
    assert written == {row[:2] for row in TABLE}
    assert Image.open(tmp_path / "iss.png").width > 600


def test_command_refuses_to_run_without_the_data(monkeypatch, tmp_path):
    def missing():
        raise aaa.datasets.DataUnavailable("Put iss.mat in AAA_DATA_DIR.")

    monkeypatch.setattr(aaa.datasets, "iss", missing)
    with pytest.raises(SystemExit, match="real ISS model only. Put iss.mat"):
        benchmark.main(["--output", str(tmp_path)])
    assert not list(tmp_path.iterdir())
