"""The course's own lessons in `turtlelib lab` in Chromium, worked with the mouse."""

import re
import shutil
import zipfile

import pytest

from tests import browser
from tests.test_browser import chromium, expect, home, lab  # noqa: F401  (fixtures; skips without a browser)
from tests.test_lessons import ROOT, cells, count_explorers, each_notebook
from turtlelib.files import read_population

# How much of an element lies in the notebook's window, as a share of what could.
IN_VIEW = """element => {
    const own = element.getBoundingClientRect();
    const view = element.closest('.jp-WindowedPanel-outer').getBoundingClientRect();
    const shown = Math.min(own.bottom, view.bottom) - Math.max(own.top, view.top);
    return shown / Math.min(own.height, view.height);
}"""


def exhibits(path):
    """Each exhibit's name, the place of its cell, and the anchor of the heading just above."""
    found = cells(path)
    for place, cell in enumerate(found):
        if cell.cell_type == "code" and (named := re.search(r'\.exhibit\(\s*"(.*?)"', cell.source)):
            heading = found[place - 1].source.splitlines()[0]
            yield named[1], place, heading.lstrip("# ").replace(" ", "-")


def out_of_sight(page, path):
    """Follow the link to each exhibit. Gives those of which less than half comes on screen."""
    hidden = {}
    for name, place, anchor in exhibits(path):
        links = page.locator(".jp-RenderedMarkdown a:not(.jp-InternalAnchorLink)")
        targets = links.evaluate_all("links => links.map(link => decodeURI(link.getAttribute('href')))")
        assert f"#{anchor}" in targets, f"Nothing links to {name}."
        link, cell = links.nth(targets.index(f"#{anchor}")), page.locator(".jp-Cell").nth(place)
        browser.scroll_to(link)
        link.click()
        expect(link).not_to_be_in_viewport()
        browser.wait_for_rest(page)
        if (share := cell.locator(".jp-OutputArea :is(img, table):visible").first.evaluate(IN_VIEW)) < 0.5:
            hidden[name] = round(share, 2)
    return hidden


@each_notebook
def test_every_panel_is_reached_by_its_link_follows_its_controls_and_fits_the_screen(lab, path):
    explorers, folded = count_explorers(path), len(cells(path, "hide-input"))
    with lab(path.name) as page:
        expect(page.locator(".turtle-still .turtle-readout")).to_have_count(explorers)
        browser.wait_for_cells(page)
        assert out_of_sight(page, path) == {}
        browser.run_all(page, explorers)
        expect(page.locator(".jp-Cell").first).to_be_in_viewport()
        assert page.locator(".jp-InputPlaceholder").count() == folded
        misfits = {}
        for panel in page.locator(".turtle-panel").all():
            if found := browser.misfits(panel):
                misfits[panel.locator(".turtle-caption").text_content()] = found
            if not panel.locator(".turtle-controls > *").count():
                continue
            readout, start = panel.locator(".turtle-readout"), panel.evaluate(browser.SHOWN)
            text = readout.text_content()
            browser.change(page, panel)
            page.wait_for_function(
                f"([panel, start]) => ({browser.SHOWN})(panel) !== start", arg=[panel.element_handle(), start]
            )
            panel.get_by_role("button", name="Reset").first.click()
            expect(readout).to_have_text(text)  # the browser has not rounded the paper's values
            expect(page.locator(".jp-Notebook-ExecutionIndicator")).to_have_attribute("data-status", "idle")
            expect(panel).to_be_in_viewport()  # and the page has not gone back to where Run All began
        assert page.locator(".turtle-error, [data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        assert misfits == {}


@pytest.fixture
def no_uploads(home):
    shutil.rmtree(home / "course/notebooks/uploads", ignore_errors=True)


@pytest.mark.usefixtures("no_uploads")
def test_a_student_uploads_a_file(lab):
    def upload(content):
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files({"name": "my frogs.csv", "mimeType": "text/csv", "buffer": content.encode()})

    frogs = "Stage;Survival;Duration;Fecundity\n<b>spawn;0,1;1;0\n$x$ and $y$;0,5;inf;20\n"
    path = ROOT / "notebooks" / "09_your_own_population.ipynb"
    explorers = count_explorers(path)
    with lab(path.name) as page:
        outputs = page.locator(".jp-OutputArea")
        browser.run_all(page, explorers)
        upload(frogs.replace("0,5", "1,5"))
        expect(outputs.get_by_text("✗ Row 3, column 2: survival is 1,5")).to_be_visible()
        upload(frogs)
        expect(outputs.get_by_text("uploads/my_frogs-2.csv: 2 stages, λ = 1.6861")).to_be_visible()
        browser.run_all(page, explorers)
        panel = page.locator(".turtle-panel", has_text="The projection of your population.")
        labels = panel.locator(".turtle-controls .widget-label")
        expect(panel.locator(".turtle-readout")).to_contain_text("with no change it is 1.6861")
        expect(labels.first).to_have_text("Survival: <b>spawn")
        for code in ("own.life_table(", "own.results("):
            at = next(i for i, cell in enumerate(cells(path)) if code in cell.source)
            tables = page.locator(".jp-Cell").nth(at).locator(".jp-OutputArea table")
            for name in ("<b>spawn", "$x$ and $y$"):
                expect(tables.get_by_text(name, exact=True).first).to_be_attached()
        named = outputs.locator("td", has_text="$x$ and $y$")
        expect(named).to_have_count(3)  # in the life table, the matrix and the results
        expect(labels.nth(1)).to_have_text("Survival: $x$ and $y$")
        page.wait_for_timeout(1000)  # MathJax typesets late
        marked_up = outputs.locator("b, mjx-container").all_text_contents()
        assert marked_up == ["No answers have been counted yet."]  # the tally's own bold line


# λ = 1.5, since 0.5 × 1.5 / 1.5 + 0.25 × 4.5 / 1.5² = 1.
VOLES = "Voles\nx;p(x);SE;m(x);SE\n0;0,5;0,05;0;\n1;0,5;0,05;1,5;0,1\n2;0;;4,5;0,4\n"


@pytest.mark.usefixtures("no_uploads")
def test_an_uploaded_age_table_gives_the_whole_analysis(lab):
    def download(name):
        link = page.get_by_role("link", name=name, exact=True)
        browser.scroll_to(link)
        with page.expect_download() as started:
            link.click()
        return started.value.path()

    def upload(name, text):
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})

    with lab("09_your_own_population.ipynb") as page:
        outputs = page.locator(".jp-OutputArea")
        browser.run_all(page)
        assert read_population(download("an age table")).ages.step == 1
        upload("unknown.csv", "Ikä,Elossa,Poikaset\n0,1,0\n1,0.5,2\n2,0.1,3\n3,0,0")
        expect(outputs.get_by_text("The headings in row 1 are A 'Ikä'")).to_be_visible()
        browser.run_all(page)  # which reaches the end, with the example in place of the refused file
        expect(outputs.get_by_text("are NOT yours")).to_have_count(2)

        upload("voles.csv", VOLES)
        expect(outputs.get_by_text("uploads/voles.csv")).to_contain_text("λ = 1.5000")

        page.evaluate(
            """() => {
                const cells = jupyterapp.shell.currentWidget.content.model.sharedModel.cells;
                const cell = cells.find(each => each.source.startsWith('save = False'));
                cell.source = cell.source.replace('False', 'True');
            }"""
        )
        browser.run_all(page)
        expect(page.locator(".turtle-panel .turtle-readout").last).to_contain_text(
            "with no change it is 1.5000"
        )
        for text in (
            "Life expectancy at age 0",
            "lx mx",
            "just after breeding",
            "Read voles.csv, cells A2:E5",
        ):
            expect(outputs.get_by_text(text).first).to_be_attached()
        expect(outputs.get_by_text("Your population. 95% interval")).to_contain_text("wholly above 1")
        for caption in ("survivorship curve", "Life-cycle diagram of 3 stages", "elasticity of λ"):
            expect(outputs.locator("small", has_text=caption)).to_have_count(1)
        with zipfile.ZipFile(download("Download results.zip")) as archive:
            assert "Growth rate λ (per step): 1.5\n" in archive.read("results/report.txt").decode()
        assert page.locator(".turtle-error, [data-mime-type='application/vnd.jupyter.stderr']").count() == 0
