"""JupyterLab in Chromium, as a student has it. The browser tests and the benchmarks share this."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import closing, contextmanager

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
LAPTOP = {"width": 1366, "height": 768}
SHOWN = "panel => panel.querySelector('img').src + panel.querySelector('.widget-html').innerHTML"


@contextmanager
def serve(folder, home, command=(sys.executable, "-m", "turtlelib"), extra=()):
    """Run `turtlelib lab` on a folder, with Jupyter's settings kept in `home`. Yields its URL."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(8)
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        f"--port={port}",
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *extra,
    ]
    news = home / "config/lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings"
    news.parent.mkdir(parents=True, exist_ok=True)
    news.write_text('{"fetchNews": "false"}')  # the one setting that is not JupyterLab's default
    (home / "config/labconfig").mkdir(exist_ok=True)  # the tests of marking install nbgrader; students do not
    (home / "config/labconfig/page_config.json").write_text(
        '{"disabledExtensions": {"@jupyter/nbgrader": true}, "buildAvailable": false, "buildCheck": false}'
    )
    env = os.environ | {
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
    }
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen(
            [*command, "lab", str(folder), *options], env=env, cwd=home, stdout=log, stderr=log
        )
    url = f"http://127.0.0.1:{port}/{{}}?token={token}"
    try:
        for _ in range(300):
            try:
                direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                direct.open(url.format("api/status"), timeout=5).close()
                break
            except OSError:
                time.sleep(0.2)
        else:
            raise RuntimeError((home / "server.log").read_text())
        yield url
    finally:
        server.terminate()
        server.wait(60)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


def command(page, name, **arguments):
    page.evaluate("call => jupyterapp.commands.execute(...call).then(() => null)", [name, arguments])


class Tab:
    """A browser tab that opens one notebook after another. JupyterLab is slow to load, so it is kept."""

    def __init__(self, browser, url):
        self.browser, self.url, self.page = browser, url, None

    def _load(self):
        self.close()
        self.page = self.browser.new_page()
        self.page.set_viewport_size(LAPTOP)
        self.page.set_default_timeout(120_000)
        self.page.goto(self.url.format("lab") + "&reset")
        self.page.wait_for_selector(".jp-Launcher")
        self.page.evaluate("() => jupyterapp.restored.then(() => null)")

    def close(self):
        if self.page:
            self.page.close()
        self.page = None

    @contextmanager
    def notebook(self, name, script=None, reload=False):
        """The page, showing one notebook with a new kernel ready. `script` runs before it is opened."""
        if reload or not self.page:
            self._load()
        page, panel = self.page, "jupyterapp.shell.currentWidget"
        try:
            if script:
                page.evaluate(script)
            command(page, "docmanager:open", path=f"notebooks/{name}")
            page.wait_for_function(f"() => {panel}?.sessionContext?.kernelDisplayStatus === 'idle'")
            try:
                yield page
            finally:
                page.evaluate(f"() => {panel}.sessionContext.shutdown()")
            page.evaluate(f"() => {panel}.dispose()")  # without saving it
        except BaseException:
            self.close()  # so that a test which fails leaves no dialog for the next
            raise


@contextmanager
def notebook(browser, url, name):
    """One notebook in a tab of its own."""
    with closing(Tab(browser, url)) as tab, tab.notebook(name) as page:
        yield page


def wait_for_cells(page):
    """Wait for every cell to be on the page. JupyterLab adds them a few at a time, when it is idle."""
    page.wait_for_function(
        """() => jupyterapp.shell.currentWidget.content.widgets
            .every(cell => cell.node.isConnected && !cell.isPlaceholder())"""
    )


def run_all(page, explorers=None):
    """Run every cell, and wait for the live panels. `explorers` is how many there should be."""
    command(page, "notebook:run-all-cells")
    wait_for_cells(page)
    page.wait_for_function(
        """n => {
            const book = jupyterapp.shell.currentWidget.content;
            const outputs = book.widgets.flatMap(cell => cell.model.outputs?.toJSON() ?? []);
            const widgets = outputs.filter(o => o.data?.['application/vnd.jupyter.widget-view+json']);
            const shown = book.node.querySelectorAll('.jp-OutputArea-output > .jupyter-widgets');
            return shown.length >= widgets.length
                && (n === null || book.node.querySelectorAll('.turtle-panel').length === n);
        }""",
        arg=explorers,
    )


def wait_for_rest(page):
    """Wait until the notebook has stopped scrolling. JupyterLab steers for a moment after a jump."""
    page.evaluate(
        """async () => {
            const view = jupyterapp.shell.currentWidget.node.querySelector('.jp-WindowedPanel-outer');
            for (let still = 0, place; still < 15; place = view.scrollTop) {
                await new Promise(requestAnimationFrame);
                still = view.scrollTop === place ? still + 1 : 0;
            }
        }"""
    )


def scroll_to(element):
    """Bring an element to the top of the notebook. Cells take their true size only when on screen."""
    element.evaluate(
        """async element => {
            for (let pass = 0; pass < 3; pass++) {
                element.scrollIntoView({block: 'start'});
                await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
            }
        }"""
    )


def question(panel):
    """The cell where a panel's screen begins: its prediction if it has one, or else its own cell."""
    cell = panel.locator("xpath=ancestor::*[contains(concat(' ', @class, ' '), ' jp-Cell ')]")
    above = cell.locator("xpath=preceding-sibling::*[1]")
    asks = above.count() and above.locator(".jp-RenderedMarkdown").filter(has_text="Predict.").count()
    return above if asks else cell


def misfits(panel):
    """What is wrong with a panel's layout: whatever overflows, and a folded one taller than the screen.

    A panel must fit together with its prediction, but one of the paper's exhibits need only fit alone.
    """
    top = panel if panel.locator(".turtle-label").count() else question(panel)
    scroll_to(top)
    return panel.evaluate(
        """(panel, top) => {
            const texts = 'label, button, .widget-readout, .turtle-tables';
            const parts = [panel, ...panel.querySelectorAll(texts)];
            const found = parts.filter(x => x.scrollWidth > x.clientWidth + 1)
                .map(x => `overflows: ${x.innerText.trim().slice(0, 40)}`);
            const room = panel.closest('.jp-WindowedPanel-outer').clientHeight;
            const height = Math.round(panel.getBoundingClientRect().bottom - top.getBoundingClientRect().top);
            if (panel.closest('.jp-Cell').querySelector('.jp-InputPlaceholder') && height > room)
                found.push(`takes ${height} px of ${room}, of which the panel is ${panel.offsetHeight}`);
            return found;
        }""",
        top.element_handle(),
    )


def change(page, panel):
    """Move a panel's first slider with the mouse. If it has none, change its first menu or tick box."""
    slider, menu = panel.locator(".widget-slider").first, panel.locator("select").first
    if slider.count():
        at = "h => (h.ariaValueNow - h.ariaValueMin) / (h.ariaValueMax - h.ariaValueMin)"
        drag(page, slider, 0.2 if slider.locator(".noUi-handle").evaluate(at) > 0.6 else 0.9)
    elif menu.count():
        menu.select_option(index=menu.evaluate("menu => (menu.selectedIndex + 1) % menu.length"))
    else:
        panel.locator("input[type=checkbox]").first.click()


def drag(page, slider, to, steps=1):
    """Drag a slider's handle with the mouse to a share of the way along its track."""
    handle = slider.locator(".noUi-handle")
    handle.hover()
    track = slider.locator(".noUi-base").bounding_box()
    page.mouse.down()
    page.mouse.move(track["x"] + to * track["width"], track["y"] + track["height"] / 2, steps=steps)
    page.mouse.up()
