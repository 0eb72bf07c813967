"""In JupyterLab, a student changes a number, breaks an answer, restarts, comes back and hands in."""

import nbformat
from nbconvert import HTMLExporter

from tests import browser, student
from tests.test_browser import chromium, expect, home, lab  # noqa: F401  (fixtures; skips without a browser)


def test_a_student_breaks_an_answer_comes_back_and_hands_in(lab, home, chromium):
    path = home / "course/notebooks/strays.ipynb"
    nbformat.write(student.lesson(), path)
    with lab(path.name) as page:
        student.breaks_an_answer_and_still_finishes(page, expect)
        browser.command(page, "docmanager:save")
    with lab(path.name, reload=True) as page:
        student.comes_back_and_carries_on(page, expect)

    assert "onload" not in path.read_text("utf-8")
    with chromium.new_context(offline=True) as offline:
        page = offline.new_page()
        exported = HTMLExporter(sanitize_html=True).from_filename(path)[0]
        page.set_content(exported, wait_until="domcontentloaded")
        text = page.locator("body").inner_text()
        assert "The slope is 1.00." in text and "<style" not in text and "display: none" not in text


def test_an_impossible_number_is_brought_into_view_and_a_restart_leaves_the_picture(lab, home):
    path = home / "course/notebooks/restarts.ipynb"
    nbformat.write(student.lesson(), path)
    with lab(path.name) as page:
        student.retype(page, "number", "survival = 1.05", run=False)
        student.menu(page, "Run", "Run All Cells")
        said = student.output(page, "model")
        expect(said).to_contain_text("is 1.05; it must be between 0 and 1. If you changed a number")
        expect(said).to_be_in_viewport()
        expect(said).not_to_contain_text("Traceback")

        shown = student.output(page, "sliders")
        browser.scroll_to(shown)
        expect(shown.locator(".widget-slider")).to_be_visible()
        student.menu(page, "Kernel", "Restart Kernel…")
        page.locator(".jp-Dialog").get_by_text("Restart", exact=True).click()
        expect(shown.get_by_text("The controls appear when")).to_be_visible()
        expect(shown.locator("img:visible")).to_have_count(1)
        expect(shown.locator(".jupyter-widgets-disconnected:visible")).to_have_count(0)
        student.retype(page, "end", "print('Restarted')")  # or the kernel is shut down while it starts
        expect(student.output(page, "end")).to_have_text("Restarted")
