"""The notebooks in JupyterLab in Chromium, worked with the mouse."""

import os

import pytest

from tests import browser
from tests.test_lessons import count_explorers, each_notebook

if not os.environ.get("REQUIRE_BROWSER"):
    pytest.importorskip("playwright", reason="install playwright to run the browser tests")
    if not browser.CHROMIUM:
        pytest.skip("no Chromium on PATH; install it, or set CHROMIUM to its path", allow_module_level=True)

from playwright.sync_api import expect  # noqa: E402

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    assert browser.CHROMIUM, "REQUIRE_BROWSER is set, but there is no Chromium"
    home = tmp_path_factory.mktemp("lab")
    with browser.serve(home / "course", home) as url, browser.chromium() as chromium:
        yield lambda name: browser.notebook(chromium, url, name)


@each_notebook
def test_pictures_show_before_running_and_follow_their_sliders(lab, path):
    explorers = count_explorers(path)
    with lab(path.name) as page:
        expect(page.locator(".jp-RenderedImage img").nth(explorers - 1)).to_be_attached()
        browser.run_all(page, explorers)
        for panel in page.locator(".turtle-panel").all():
            image, readout = panel.locator("img"), panel.locator(".turtle-readout")
            picture, text = image.get_attribute("src"), readout.text_content()
            slider = panel.locator(".widget-slider").first
            at_top = slider.locator(".noUi-handle").evaluate("h => h.ariaValueNow / h.ariaValueMax > 0.8")
            browser.drag(page, slider, 0.25 if at_top else 0.9)
            expect(image).not_to_have_attribute("src", picture)
            panel.get_by_role("button", name="Reset").click()
            expect(readout).to_have_text(text)  # the browser has not rounded the paper's values
        assert page.locator(".turtle-error, [data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        overflowing = (
            "labels => labels.filter(x => x.scrollWidth > x.clientWidth + 1).map(x => x.textContent)"
        )
        assert page.locator(".turtle-panel :is(label, button)").evaluate_all(overflowing) == []


def test_a_fast_drag_ends_on_the_final_value_with_no_backlog(lab):
    with lab("04_crouse_loggerhead.ipynb") as page:
        browser.command(page, "notebook:run-all-cells")
        panel = page.locator(".turtle-panel", has_text="Large juveniles: r =")
        expect(page.locator(".turtle-panel").last).to_contain_text("Excluder devices: deaths prevented")
        panel.locator(".widget-slider").last.evaluate(
            """slider => {
                window.pictures = 0;
                const image = slider.closest('.turtle-panel').querySelector('img');
                new MutationObserver(() => window.pictures++).observe(image, {attributeFilter: ['src']});
                const track = slider.querySelector('.noUi-target').noUiSlider;
                for (let step = 1; step <= 100; step++) track.set(2 + step / 50);
            }"""
        )
        expect(panel.locator(".turtle-readout")).to_contain_text("Fecundity: r = +0.025")
        assert page.evaluate("window.pictures") <= 3


def test_a_student_uploads_a_file(lab):
    def upload(content):
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files({"name": "my frogs.csv", "mimeType": "text/csv", "buffer": content.encode()})

    frogs = "Stage;Survival;Duration;Fecundity\n<b>spawn;0,1;1;0\n$x$ and $y$;0,5;inf;20\n"
    with lab("09_your_own_population.ipynb") as page:
        outputs = page.locator(".jp-OutputArea")
        browser.run_all(page, 1)
        upload(frogs.replace("0,5", "1,5"))
        expect(outputs.get_by_text("✗ Row 3, column 2: survival is 1,5")).to_be_visible()
        upload(frogs)
        expect(outputs.get_by_text("uploads/my_frogs-2.csv: 2 stages, λ = 1.6861")).to_be_visible()
        browser.run_all(page, 1)
        expect(page.locator(".turtle-readout")).to_contain_text("your file gives 1.6861")
        expect(page.locator(".turtle-controls .widget-label").first).to_have_text("Survival: <b>spawn")
        expect(outputs.locator("td", has_text="$x$ and $y$")).to_have_count(2)
        expect(page.locator(".turtle-controls .widget-label").nth(1)).to_have_text("Survival: $x$ and $y$")
        page.wait_for_timeout(1000)  # MathJax typesets late
        assert outputs.locator("b, mjx-container").count() == 0
