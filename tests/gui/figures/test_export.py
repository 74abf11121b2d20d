import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QHelpEvent, QImage
from PySide6.QtWidgets import QApplication, QToolTip

from relibench.domain.errors import InputError
from relibench.domain.results import Axis, Guide, Plot, Series
from relibench.gui.figures.formats import as_image, write_drawing
from relibench.gui.figures.plot import PlotView
from relibench.gui.widgets.theme import DARK, LIGHT, theme
from tests.gui import rendering

FORMATS = [".png", ".svg", ".pdf"]
X = np.linspace(-1, 1, 201)


@pytest.fixture
def view(qtbot):
    view = PlotView()
    qtbot.addWidget(view)
    view.resize(500, 300)
    view.show()
    return view


def parabola(offset=0.0, scale=1.0, label="Parabola"):
    series = [Series(label, X, offset + scale * X**2)]
    return Plot("Bowl", Axis("Time", "µs"), Axis("Height", "m"), series, [Guide("Pulse", "x", 0.5)])


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (0, 1e-18), (4e6, 50), (1 - 1e-9, 1e-9)])
def test_the_curve_is_a_thin_parabola_on_white_at_any_data_scale(view, tmp_path, suffix, offset, scale):
    theme().set_mode("dark")
    view.show_plot(parabola(offset, scale))
    path = tmp_path / f"plot{suffix}"
    write_drawing(view.drawing(600, 400), path, dpi=192)

    rgb = rendering.pixels(path, 1200)
    assert rgb.shape[:2] == pytest.approx((800, 1200), abs=3)
    assert (rgb[2, 2] == 255).all()
    rows, columns = rendering.where(rgb[:720], LIGHT.series[0])
    assert np.ptp(columns) > 800
    assert np.ptp(rows) > 500
    fit = np.polynomial.Polynomial.fit(columns, rows, 2)
    assert np.abs(fit(columns) - rows).max() < 8
    assert 3000 < len(rows) < 9000  # about 1700 pixels long and 4 wide


@pytest.mark.parametrize("suffix", [".svg", ".pdf"])
def test_labels_are_text_and_users_markup_stays_literal(view, tmp_path, suffix):
    view.show_plot(parabola(label="<img src=x> & Узел"))
    path = tmp_path / f"plot{suffix}"
    write_drawing(view.drawing(600, 400), path)
    found = rendering.text(path).replace("μ", "µ")
    for label in ("Bowl", "Time(µs)", "Height(m)", "<imgsrc=x>&Узел", "Pulse", "-0.5", "0.8"):
        assert label in found


@pytest.mark.parametrize("suffix", FORMATS)
def test_title_axis_labels_and_legend_are_drawn(view, tmp_path, suffix):
    view.show_plot(parabola())
    path = tmp_path / f"plot{suffix}"
    write_drawing(view.drawing(600, 400), path, dpi=192)
    ink = rendering.pixels(path, 1200).max(axis=2) < 110
    regions = {"title": ink[:50], "y label": ink[300:500, :45], "x label": ink[715:755], "legend": ink[760:]}
    assert [name for name, region in regions.items() if region.sum() < 100] == []


def test_a_higher_resolution_is_the_same_picture(view, tmp_path):
    view.show_plot(parabola())
    drawing = view.drawing(600, 400)
    low, high = (rendering.image_pixels(as_image(drawing, dpi)) for dpi in (192, 576))
    assert high.shape == (2400, 3600, 3)
    assert (255 - high).mean() == pytest.approx((255 - low).mean(), rel=0.1)
    write_drawing(drawing, tmp_path / "plot.png", dpi=300)
    assert QImage(str(tmp_path / "plot.png")).dotsPerMeterX() * 0.0254 == pytest.approx(300, abs=0.1)
    with pytest.raises(InputError, match="100 megapixels"):
        as_image(drawing, 9600)


@pytest.mark.parametrize("suffix", [".png", ".pdf"])
def test_a_zoomed_curve_stays_inside_its_axes(view, tmp_path, suffix):
    view.show_plot(Plot("Bowl", Axis("x"), Axis("y", limits=(0.3, 0.6)), [Series("", X, X**2)]))
    write_drawing(view.drawing(600, 400), tmp_path / f"plot{suffix}", dpi=192)
    rows, _ = rendering.where(rendering.pixels(tmp_path / f"plot{suffix}", 1200), LIGHT.series[0])
    assert 60 < rows.min() < rows.max() < 740


def test_copying_gives_a_white_image_and_leaves_the_dark_screen_as_it_was(view):
    theme().set_mode("dark")
    view.show_plot(parabola())
    QApplication.processEvents()
    view.grab()
    before = rendering.image_pixels(view.grab().toImage())
    view.copy_action.trigger()
    copied = rendering.image_pixels(QApplication.clipboard().image())
    assert (copied[0, 0] == 255).all()
    assert len(rendering.where(copied, LIGHT.series[0])[0]) > 3000
    QApplication.processEvents()
    after = rendering.image_pixels(view.grab().toImage())
    assert len(rendering.where(after, DARK.series[0])[0]) > 300
    assert np.abs(after - before).mean() < 0.5


def test_hovering_reads_a_point_on_a_log_axis(view):
    view.show_plot(
        Plot("Tail", Axis("p"), Axis("Q", log=True), [Series("Exact", [1, 2, 3], [0.1, 2e-18, 0])])
    )
    QApplication.processEvents()
    assert view.tip_at(view.pixel_position(2, np.log10(2e-18))) == "Exact\np: 2\nQ: 2e-18"
    assert view.tip_at(QPointF(0, 0)) == ""


@pytest.mark.parametrize(
    "kind", ["line", "dashed", "steps", "points", "line+points", "bars", "stems", "band"]
)
@pytest.mark.parametrize("log", [False, True])
def test_every_kind_of_series_is_drawn_despite_gaps(view, kind, log):
    y = np.array([1, 2, np.nan, 0, 3, 4, np.inf])
    view.show_plot(Plot("", Axis("x"), Axis("y", log=log), [Series("", np.arange(7), y, kind, y_high=y + 1)]))
    rgb = rendering.image_pixels(as_image(view.drawing(400, 300), 96))
    assert (rgb[..., 2] - rgb[..., 0] > 30).sum() > 80


@pytest.mark.parametrize("pixels", [90, 150, 400])
def test_a_short_axis_still_gives_a_scale(view, pixels):
    view.show_plot(Plot("Section", Axis("x"), Axis("y"), [Series("", [-450, 450], [0, 1])]))
    [(_, ticks)] = view.axes["bottom"].tickValues(-468, 468, pixels)
    assert len(ticks) >= 2


def test_pointing_at_a_curve_shows_its_values_as_plain_text(view):
    view.show_plot(Plot("Line", Axis("x"), Axis("y"), [Series("<b>a", [0, 1, 2], [0, 5, 10])]))
    pixel = view.pixel_position(1, 5).toPoint()
    QApplication.sendEvent(view.viewport(), QHelpEvent(QEvent.Type.ToolTip, pixel, view.mapToGlobal(pixel)))
    assert QToolTip.text() == "<span>&lt;b&gt;a<br>x: 1<br>y: 5</span>"
    QToolTip.hideText()
