"""Small made-up lessons in plain `jupyter lab`, as on Binder or a hub, with nothing from `turtlelib lab`."""

import sys

import nbformat
import pytest
from nbconvert import HTMLExporter

from tests import browser
from tests.test_browser import BAR, FIRST_CELL, PLOT, PYPLOT, TABLE, chromium, expect, home, on_show, write  # noqa: F401

# As on a slow computer: JupyterLab has time for the first few cells, and for the rest only on `rest()`.
BUSY = """() => {
    const whenIdle = requestIdleCallback.bind(window), held = [];
    const busy = () => document.querySelectorAll('.jp-Cell').length > 4;
    window.requestIdleCallback = (...job) => busy() ? held.push(job) : whenIdle(...job);
    window.rest = () => { window.requestIdleCallback = whenIdle; held.forEach(job => whenIdle(...job)); };
}"""


@pytest.fixture(scope="module")
def binder(home, chromium):
    (home / "course").mkdir()
    plain = (sys.executable, "-m", "jupyter")
    with (
        browser.serve(home / "course", home, plain, ["--allow-root"]) as url,
        chromium.new_context() as profile,
    ):
        yield browser.Tab(profile, url).notebook


def test_a_saved_lesson_shows_each_figure_once_however_it_is_opened(binder, home, chromium):
    def check_stills(page):
        expect(page.locator(".turtle-still")).to_have_count(5)
        expect(page.locator(".jp-OutputArea img")).to_have_count(3)
        pictures, tables, text = on_show(page)
        assert (pictures, tables) == (3, 2)
        assert all(
            text.count(words) == 1 for words in ("The slope is 1.00.", "Counting nests", "upload button")
        )
        return text

    own = "_ = plt.plot([1, 2])\nipywidgets.Button(description='Mine')"
    path = write(home, "saved.ipynb", PLOT, PYPLOT, TABLE, BAR, "Upload()", own)
    with binder(path.name) as page:
        browser.run_all(page, 3)
        pictures, tables, text = on_show(page)
        assert (pictures, tables) == (3, 2) and "whole lesson" not in text and "Mine" in text
        assert text.count("The slope is 1.00.") == text.count("Counting nests") == 1
        browser.command(page, "docmanager:save")
    with binder(path.name) as page:  # trusted, with a new kernel
        expect(page.get_by_text("model not found")).to_have_count(6)
        assert check_stills(page).count("model not found") == 1  # the student's own is left alone
    handed_in = nbformat.read(path, as_version=4)
    handed_in.cells[0].source += " (another's, so not trusted)"
    nbformat.write(handed_in, path.with_name("handed_in.ipynb"))
    with binder("handed_in.ipynb") as page:
        text = check_stills(page)
        assert "model not found" not in text and "display:none" not in text
        assert page.locator(".jp-OutputArea style").count() == 0
    with chromium.new_context(offline=True) as offline:
        page = offline.new_page()
        page.set_content(HTMLExporter().from_filename(path)[0], wait_until="domcontentloaded")
        check_stills(page)


@pytest.mark.parametrize("student", ["waits", "scrolls", "moves a slider"])
def test_run_all_on_a_lesson_that_is_still_loading_leaves_the_reader_in_place(binder, home, student):
    path = write(home, "long.ipynb", PLOT, ["A paragraph.\n\n" * 60], *[["A line."]] * 120)
    with binder(path.name, script=BUSY) as page:
        page.evaluate(  # so that Run All is quick, for JupyterLab drops a scroll that has waited 10 seconds
            """code => jupyterapp.shell.currentWidget.sessionContext.session.kernel
                .requestExecute({code}).done.then(() => null)""",
            FIRST_CELL,
        )
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        panel, view = page.locator(".turtle-panel"), page.locator(".jp-WindowedPanel-outer")
        expect(panel.locator(".turtle-caption")).to_be_attached()
        page.wait_for_function("() => !document.querySelector('.turtle-panel style').onload")
        assert page.locator(".jp-Cell").count() < 100
        if student == "scrolls":
            view.hover()
            page.mouse.wheel(0, 400)
            page.wait_for_function("view => view.scrollTop === 400", arg=view.element_handle())
        elif student == "moves a slider":
            browser.drag(page, panel.locator(".widget-slider"), 1)
            expect(panel).to_contain_text("The slope is 4.00.")
        place = view.evaluate("view => view.scrollTop")
        assert place == 0 or student != "waits"
        page.evaluate("rest()")
        browser.wait_for_cells(page)
        page.wait_for_timeout(500)
        assert view.evaluate("view => view.scrollTop") == place
        expect(page.locator(".jp-Cell.jp-mod-active")).to_have_count(1)
        expect(page.locator(".jp-Cell").last).not_to_contain_class("jp-mod-active")
        view.hover()
        page.mouse.wheel(0, 100_000)
        expect(page.locator(".jp-Cell").first).not_to_be_in_viewport()
