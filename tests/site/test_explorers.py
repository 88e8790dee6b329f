"""The explorers' numbers and curves against the library and SciPy, by keyboard and by touch."""

import json
import re
import warnings

import numpy as np
import pytest
from scipy import integrate, optimize

import tenaxlib as tx

GAUGES = ["Aadorf", "Görlitz", "Rio"]
PAGE = "chapters/explorers.html"


def model_of(explorer):
    name = explorer.get_by_label("Gauge").input_value()
    if name == "Aadorf":
        return tx.datasets.published_model()
    gauge, duration = {"Görlitz": ("goerlitz", "10min"), "Rio": ("rio", "15min")}[name]
    with warnings.catch_warnings(action="ignore"):
        events = tx.datasets.observed_events(gauge, duration)
        return tx.Tenax.fit(events, b="zero", paper=True).with_origin(None)


def curve(chart, name, log_x=False, log_y=False):
    """Read a drawn curve back into data, as a reader would: from the tick labels."""
    ticks = chart.evaluate(
        """svg => [...svg.querySelectorAll("text")].filter(t => !isNaN(t.textContent)).map(t =>
           [t.matches(".right"), +t.textContent, +t.getAttribute("x"), t.getAttribute("y") - 4])"""
    )
    text = chart.locator(f".{name}").get_attribute("points")
    points = np.array([pair.split(",") for pair in text.split()], dtype=float)
    result = []
    for axis, log in enumerate([log_x, log_y]):
        values, pixels = np.array([(t[1], t[2 + axis]) for t in ticks if t[0] == axis]).T
        line = np.polyfit(pixels, np.log(values) if log else values, 1)
        result.append((np.exp if log else np.asarray)(np.polyval(line, points[:, axis])))
    return result


def levels(model, periods, cut):
    """The library's levels, or with a cut those from SciPy's adaptive quadrature."""
    if cut == np.inf:
        return model.return_level(periods)

    def miss(depth, period):
        def exceeding(t):
            return (1 - model.magnitude.cdf(depth, t)) * model.temperature.pdf(t)

        above = integrate.quad(exceeding, model.temperature.mean() - 35, cut)[0]
        return (1 - above / model.temperature.cdf(cut)) ** model.n - (1 - 1 / period)

    return np.array([optimize.brentq(miss, 1, 500, args=each, xtol=1e-5) for each in periods])


def readout(explorer):
    """For 10 and 100 years: today's depth, the future depth and the rise."""
    pattern = r"(\d+) years: ([\d.]+) to ([\d.]+) mm \(([-+]\d+\.\d) %"
    shown = np.array(re.findall(pattern, explorer.inner_text()), dtype=float)
    assert shown[:, 0].tolist() == [10, 100]
    return shown[:, 1:].T


def check_climate(explorer):
    labels = [text.replace("none", "inf") for text in explorer.locator("b").all_inner_texts()]
    *shift, cut = (float(re.search(r"[\d.]+|inf", text)[0]) for text in labels)
    today = model_of(explorer)
    charts = explorer.locator(".charts > svg")
    tops = [float(chart.locator(".right").last.text_content()) for chart in charts.all()]
    expected = []
    for name, model in {"fixed": today, "moving": today.shifted(*shift)}.items():
        temperatures, density = curve(charts.nth(0), name)
        kept = 1 if cut == np.inf else model.temperature.cdf(cut)
        truth = model.temperature.pdf(temperatures[:-1]) / kept
        assert density == pytest.approx([*truth, 0], abs=1e-4)
        assert temperatures.max() <= cut + 1e-6
        periods, depths = curve(charts.nth(1), name, log_x=True)
        truth = levels(model, periods, cut)
        assert depths == pytest.approx(truth, rel=1e-4)
        assert density.max() <= tops[0] and depths.max() <= tops[1]
        expected.append(truth[np.isin(periods.round(), [10, 100])])
    before, after = expected
    rise = 100 * (after / before - 1)
    assert readout(explorer) == pytest.approx(np.array([before, after, rise]), abs=0.053)
    return [*shift, cut]


def move(explorer, name, label):
    slider = explorer.get_by_label(name, exact=True)
    slider.fill(str(json.loads(slider.get_attribute("data-labels")).index(label)))


@pytest.mark.parametrize("gauge", GAUGES)
@pytest.mark.parametrize("root", ["served", "disk"])
def test_the_climate_explorer_by_keyboard(visit, root, gauge):
    page = visit(PAGE, root=root)
    explorer = page.locator("#climate-explorer")
    explorer.get_by_label("Gauge").select_option(gauge)
    assert check_climate(explorer) == [2, 1, 1, np.inf]
    for keys, shift in [
        (["ArrowRight", "ArrowLeft", "ArrowLeft", "ArrowLeft"], [2.1, 0.99, 0.99, 36]),
        (["End"] * 4, [4, 1.2, 2, np.inf]),
        (["End", "Home", "End", "Home"], [4, 0.9, 2, 24]),
        (["Home"] * 4, [0, 0.9, 0.5, 24]),
    ]:
        explorer.get_by_label("Warming").focus()
        for key in keys:
            page.keyboard.press(key)
            page.keyboard.press("Tab")
        assert check_climate(explorer) == shift


def test_the_cut_gives_the_paper_s_table_2_and_its_rises(visit):
    explorer = visit(PAGE).locator("#climate-explorer")
    table1 = {"Warming": "+2.8 °C", "Spread": "× 0.99", "Storms a year": "× 0.93"}
    for name, label in (table1 | {"Cut": "26.5 °C"}).items():
        move(explorer, name, label)
    assert check_climate(explorer) == [2.8, 0.99, 0.93, 26.5]
    before, _, rise = readout(explorer)
    assert before.tolist() == [19.8, 33.4]
    assert rise == pytest.approx([22.5, 19], abs=1)  # the paper's numbers have Monte Carlo noise
    move(explorer, "Cut", "none")
    assert check_climate(explorer) == [2.8, 0.99, 0.93, np.inf]


def test_the_climate_explorer_by_touch(visit):
    explorer = visit(PAGE, "phone").locator("#climate-explorer")
    explorer.get_by_label("Spread").tap(position={"x": 220, "y": 16})
    explorer.get_by_label("Cut", exact=True).tap(position={"x": 60, "y": 16})
    _, spread, _, cut = check_climate(explorer)
    assert spread > 1.05 and cut < 28


@pytest.mark.parametrize("width", ["desktop", "phone"])
@pytest.mark.parametrize("root", ["served", "disk"])
def test_the_settings_survive_going_back_a_reload_and_being_shared(visit, roots, root, width):
    page = visit(PAGE, width, root)
    for choice, gauge in zip(page.get_by_label("Gauge").all(), ["Rio", "Görlitz"], strict=True):
        choice.select_option(gauge)
    for slider in page.locator(".explorer input").all():
        slider.press("ArrowLeft")
    chosen = page.locator(".explorer :is(b, output)").all_inner_texts()

    def check(page):
        assert page.locator(".explorer :is(b, output)").all_inner_texts() == chosen
        assert page.locator("#hook-explorer select").input_value() == "Görlitz"
        assert check_climate(page.locator("#climate-explorer")) == [1.9, 0.99, 0.99, 36]

    page.goto(f"{roots[root]}chapters/hook.html")
    page.go_back()
    check(page)
    page.reload()
    check(page)
    check(visit(page.url.removeprefix(roots[root]), width, root))


def test_an_address_may_be_typed_and_its_bad_values_are_ignored(visit):
    page = visit(f"{PAGE}?warming=3&spread=7&storms=&cut=26.5&climate-gauge=Paris")
    assert page.locator("#climate-explorer select").input_value() == "Aadorf"
    assert check_climate(page.locator("#climate-explorer")) == [3, 1, 1, 26.5]


@pytest.mark.parametrize("gauge", GAUGES)
@pytest.mark.parametrize("width", ["desktop", "phone"])
def test_the_hook_s_peak_grows_with_the_record_and_never_moves_left(visit, width, gauge):
    explorer = visit(PAGE, width).locator("#hook-explorer")
    explorer.get_by_label("Gauge").select_option(gauge)
    model = model_of(explorer)
    slider, chart = explorer.get_by_label("Record length"), explorer.locator(".charts > svg")
    peaks = []
    for step, years in enumerate([5, 10, 20, 38, 75, 150, 300]):
        if width == "desktop":
            slider.press("ArrowRight" if step else "Home")
        else:
            slider.tap(
                position={"x": 8 + step / 6 * (slider.bounding_box()["width"] - 16), "y": 16}
            )
        assert slider.get_attribute("aria-valuetext") == f"{years} years"
        temperatures, depths = curve(chart, "moving", log_y=True)
        peaks.append((round(temperatures[depths.argmax()], 2), depths.max()))
        assert "{:g} °C and {:.1f} mm".format(*peaks[-1]) in explorer.inner_text()
    places, heights = np.transpose(peaks)
    assert (np.diff(places) >= 0).all() and places[-1] > places[0] and (np.diff(heights) > 0).all()

    # The page draws no events, and the library draws them all. Its median has an error of 1 %.
    whole = tx.simulate_hook(model, round(20 * model.n), records=2000)["median"]
    assert peaks[2] == (whole.idxmax(), pytest.approx(whole.max(), rel=0.03))
    temperatures, depths = curve(chart, "fixed", log_y=True)
    assert depths == pytest.approx(model.magnitude.quantile(0.99, temperatures), rel=1e-4)
