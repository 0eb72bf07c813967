"""Small made-up lessons in `turtlelib lab` in Chromium, worked with the mouse."""

import os

import nbformat
import pytest
from nbconvert import HTMLExporter

from tests import browser, student

if not os.environ.get("REQUIRE_BROWSER"):
    pytest.importorskip("playwright", reason="install playwright to run the browser tests")
    if not browser.CHROMIUM:
        pytest.skip("no Chromium on PATH; install it, or set CHROMIUM to its path", allow_module_level=True)

from playwright.sync_api import expect  # noqa: E402

expect.set_options(timeout=60_000)

FIRST_CELL = """
import ipywidgets, matplotlib.pyplot as plt
from turtlelib.lesson import Plot, Upload, explore, figure, progress, slider, switch, table
"""
QUESTION = "**Predict.** What will happen?\n\n" + "".join(
    f"<details><summary>Answer {n}</summary>\n\nReason {n}\n\n</details>\n" for n in range(4)
)
PLOT = """# Sliders for a line
@explore("A line.", a=slider("Slope", 1.0, 0.0, 4.0))
def line(a):
    return Plot("x", "y").line([0, 1], [0, a]), table({"slope": [a]}), f"The slope is {a:.2f}."
"""
PYPLOT = """# Sliders for pyplot
@explore("A curve.", a=slider("Height", 1, 0, 4))
def curve(a):
    figure, axes = plt.subplots(figsize=(6, 2.5))
    axes.plot([0, a, 2])
    return figure
"""
TABLE = """# Sliders for a table
@explore("A table.", a=slider("Eggs", 1, 0, 4))
def eggs(a):
    return table({"clutches": [a, 2]})
"""
BAR = 'for _ in progress(range(3), "Counting nests"):\n    pass'


@pytest.fixture(scope="module")
def chromium():
    assert browser.CHROMIUM, "REQUIRE_BROWSER is set, but there is no Chromium"
    with browser.chromium() as chromium:
        yield chromium


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def lab(home, chromium):
    with browser.serve(home / "course", home) as url, chromium.new_context() as profile:
        yield browser.Tab(profile, url).notebook


def write(home, name, *sources):
    """A small lesson. A source that begins with a comment is folded; one in a list is Markdown."""
    made = [
        nbformat.v4.new_markdown_cell(source[0])
        if isinstance(source, list)
        else nbformat.v4.new_code_cell(source, metadata={"jupyter": {"source_hidden": source[0] == "#"}})
        for source in [["# A lesson\n\n[Skip ahead](#The-last-part)"], FIRST_CELL, *sources]
    ]
    path = home / "course/notebooks" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    kernel = {"kernelspec": {"display_name": "Python 3", "name": "python3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=made, metadata=kernel), path)
    return path


def on_show(page):
    """How many pictures and tables the cells' outputs show, and their text, read cell by cell."""
    pictures, tables, text = 0, 0, ""
    for outputs in page.locator(".jp-Cell-outputArea").all():
        browser.scroll_to(outputs)
        pictures += outputs.locator("img:visible").count()
        tables += outputs.locator("table:visible").count()
        text += outputs.inner_text()
    return pictures, tables, text


def test_run_all_ends_at_the_top_and_folds_and_links_work(lab, home):
    filler = [["A paragraph.\n\n" * 30]]
    path = write(home, "folds.ipynb", [QUESTION], PLOT, *filler, ["## The last part"], *filler, "1 + 1")
    with lab(path.name) as page:
        browser.run_all(page, 1)
        page.wait_for_timeout(1500)  # JupyterLab keeps steering for a moment after it has scrolled
        expect(page.get_by_role("heading", name="A lesson")).to_be_in_viewport()
        expect(page.locator(".jp-Cell").first).to_contain_class("jp-mod-active")
        expect(page.locator(".jp-InputPlaceholder")).to_have_text("# Sliders for a line")
        panel = page.locator(".turtle-panel")
        assert browser.misfits(panel) == []
        picture, table = panel.locator("img").bounding_box(), panel.locator("table").bounding_box()
        assert table["x"] >= picture["x"] + picture["width"] - 1
        expect(page.locator("details p", has_text="Reason 2")).to_be_hidden()
        page.locator("summary", has_text="Answer 2").click()
        expect(page.locator("details p", has_text="Reason 2")).to_be_visible()
        page.get_by_role("link", name="Skip ahead").click()
        expect(page.get_by_role("heading", name="The last part")).to_be_in_viewport()
        panel.evaluate("panel => panel.style.paddingTop = '300px'")
        assert "takes" in browser.misfits(panel)[0]


def test_cells_off_screen_are_skipped_only_while_a_panel_is_in_use_and_nothing_moves(lab, home):
    filler = [["A paragraph.\n\n" * 30]] * 4
    with lab(
        write(home, "skipped.ipynb", *filler, PLOT, *filler, ["## The last part"], *filler).name
    ) as page:
        browser.run_all(page, 1)
        panel, view = page.locator(".turtle-panel"), page.locator(".jp-WindowedPanel-outer")
        far = page.locator(".jp-Cell").last.locator("p").first
        drawn, place = (
            "x => x.checkVisibility({contentVisibilityAuto: true})",
            "x => [x.scrollTop, x.scrollHeight]",
        )
        browser.wait_for_rest(page)
        browser.scroll_to(panel)
        before = view.evaluate(place)
        assert far.evaluate(drawn)
        browser.drag(page, panel.locator(".widget-slider"), 1)
        expect(panel).to_contain_text("The slope is 4.00.")
        assert not far.evaluate(drawn) and view.evaluate(place) == before
        page.get_by_role("link", name="Skip ahead").click()
        expect(page.get_by_role("heading", name="The last part")).to_be_in_viewport()
        assert far.evaluate(drawn)


def test_every_picture_is_described_when_run_when_opened_again_and_when_not_trusted(lab, home):
    words = """Eggs "laid" & <b>lost</b>, at $1 or $2."""
    drawn = f"figure({words!r}, Plot('x', 'y').line([0, 1], [0, 1]))"
    path = write(home, "described.ipynb", drawn, PLOT)

    def check(page):
        expect(page.locator(".turtle-still")).to_be_attached()
        pictures, _, text = on_show(page)
        assert pictures == 2 and text.count(words) == text.count("A line.") == 1

    with lab(path.name) as page:
        browser.run_all(page, 1)
        check(page)
        browser.command(page, "docmanager:save")
    with lab(path.name) as page:
        check(page)
    path.with_name("copied.ipynb").write_text(path.read_text("utf-8").replace("A lesson", "Theirs"), "utf-8")
    with lab("copied.ipynb") as page:
        check(page)
    assert path.read_text("utf-8").count("iVBORw0KGgo") == 2  # how every PNG begins


def test_a_value_typed_beside_a_slider_replaces_the_one_that_was_there(lab, home):
    source = '@explore("Text.", p=slider("p", 0.751, 0.7, 0.9))\ndef text(p):\n    return f"p is {p:.4f}"'
    with lab(write(home, "typed.ipynb", source).name) as page:
        browser.run_all(page, 1)
        for typed in ("0.776", ".81"):
            page.locator(".widget-readout").click()
            page.keyboard.type(f"{typed}\n")
            expect(page.locator(".turtle-panel")).to_contain_text(f"p is {float(typed):.4f}")


def test_a_switch_shows_its_label_whole(lab, home):
    source = '@explore("Text.", on=switch("Egg jpqy (_)"))\ndef text(on):\n    return str(on)'
    with lab(write(home, "switch.ipynb", source).name) as page:
        browser.run_all(page, 1)
        label = page.locator(".turtle-controls .widget-label-basic")
        browser.scroll_to(label)
        assert label.evaluate(
            """label => {
                const letters = document.createRange();
                letters.selectNodeContents(label.querySelector('span'));
                const foot = letters.getBoundingClientRect().bottom;
                for (let box = label; !box.matches('.turtle-panel'); box = box.parentElement)
                    if (getComputedStyle(box).overflowY !== 'visible'
                        && box.getBoundingClientRect().bottom < foot) return false;
                return true;
            }"""
        )


def test_running_a_cell_again_closes_its_old_widgets_and_no_others(lab, home):
    mine = "if 'mine' not in globals():\n    mine = ipywidgets.IntSlider()\n"
    count = "import comm\nprint(len(comm.get_comm_manager().comms), mine.comm is not None)"
    path = write(home, "again.ipynb", mine + PLOT + PLOT, BAR, "Upload()", count)
    with lab(path.name) as page:
        counts = []
        for _ in range(3):
            browser.run_all(page, 2)
            counts.append(page.locator(".jp-OutputArea-output").last.text_content().strip())
        assert len(set(counts)) == 1 and counts[0].endswith("True")
        panel = page.locator(".turtle-panel").first
        browser.drag(page, panel.locator(".widget-slider"), 1)
        expect(panel).to_contain_text("The slope is 4.00.")


def test_a_fast_drag_ends_on_the_final_value_with_no_backlog(lab, home):
    with lab(write(home, "drag.ipynb", PLOT).name) as page:
        browser.run_all(page, 1)
        page.locator(".turtle-panel").evaluate(
            """panel => {
                window.pictures = 0;
                const counter = new MutationObserver(() => window.pictures++);
                counter.observe(panel.querySelector('img'), {attributeFilter: ['src']});
                const track = panel.querySelector('.noUi-target').noUiSlider;
                for (let step = 1; step <= 100; step++) track.set(2 + step / 50);
            }"""
        )
        expect(page.locator(".turtle-panel")).to_contain_text("The slope is 4.00.")
        assert page.evaluate("window.pictures") <= 3


def test_a_file_too_large_to_send_gets_a_message_and_the_next_one_arrives(lab, home):
    def upload(name, content):
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})

    with lab(write(home, "large.ipynb", "Upload('large')").name) as page:
        browser.run_all(page)
        upload("<b>.csv", b"0" * 12_000_000)
        expect(page.get_by_text("✗ <b>.csv is over the limit of 10 MB.")).to_be_visible()
        upload("small.csv", b"0,2\n0.5,0.5\n")
        expect(page.get_by_text("large/small.csv")).to_be_visible()
        expect(page.locator(".turtle-refusal")).to_be_empty()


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
