"""What a student waits for: a notebook to run, and a picture to follow a slider."""

import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import numpy as np

from benchmarks.link import Link
from tests import browser
from tests.test_lessons import NOTEBOOKS, ROOT, count_explorers
from turtlelib import course, runner

INTERACT = """
import ipywidgets, matplotlib.pyplot as plt, numpy as np

@ipywidgets.interact(rate=(0.8, 1.2, 0.001))
def baseline(rate=1.0):
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4))
    left.plot(rate ** np.arange(51))
    left.set(xlabel="Year", ylabel="Adults")
    right.barh([f"stage {i}" for i in range(7)], rate ** np.arange(7))
    right.set(xlabel="Share")
    plt.show()
"""

# The least that a move can take: a round trip to the kernel, with nothing to work out or draw.
FLOOR = """
from PIL import Image
from turtlelib.lesson.controls import _IntSlider
from turtlelib.lesson.explorer import _Image

slider, image = _IntSlider(50), _Image(format="url")
slider.observe(lambda move: image.show(Image.new("RGB", (9, 3), move.new)), "value")
ipywidgets.VBox([slider, image]).add_class("floor")
"""

# Nudges each slider in turn, as in a drag. A move ends at the first frame after its picture has loaded,
# or after its tables and read-out have changed if the picture stays as it was.
MOVES = """async (panel, moves) => {
    panel.scrollIntoView({block: 'center'});
    const pause = ms => new Promise(done => setTimeout(done, ms));
    const sliders = [...panel.querySelectorAll('.noUi-target')].map(x => x.noUiSlider);
    const starts = sliders.map(x => Number(x.get(true))), times = [];
    panel.dispatchEvent(new PointerEvent('pointerdown', {bubbles: true}));  // as a drag begins
    await pause(300);
    for (let move = 0; move < moves; move++) {
        const k = move % sliders.length, {range: {min, max}, step} = sliders[k].options;
        const way = starts[k] > (min + max) / 2 ? -1 : 1, nudge = Math.max(step, (max - min) / 40);
        const span = Math.floor((way > 0 ? max - starts[k] : starts[k] - min) / nudge);
        const value = starts[k] + way * nudge * (1 + Math.floor(move / sliders.length) % span);
        const picture = () => panel.querySelector('img')?.src, before = picture();
        const loaded = new Promise(done => {
            const end = () => requestAnimationFrame(() => done(performance.now()));
            panel.addEventListener('load', end, {capture: true, once: true});
            const words = panel.querySelector('.widget-html-content');
            if (words) new MutationObserver((_, watcher) => {
                watcher.disconnect();
                if (picture() === before) end();
            }).observe(words, {childList: true});
        });
        const began = performance.now();
        sliders[k].set(value);
        const ended = await Promise.race([loaded, pause(3000)]);
        if (ended) times.push(ended - began);  // else the setting changed nothing
        await pause(60);
    }
    return times;
}"""


def notebooks():
    driver = f"import runpy; print(runpy.run_path({str(ROOT / 'tests/drive.py')!r})['peak_megabytes']())"
    for path in NOTEBOOKS:
        began = time.perf_counter()
        peak = runner.reply(runner.run(path, driver))
        yield f"{path.stem:26} {time.perf_counter() - began:4.1f} s, peak {peak:.0f} MB"


@contextmanager
def _lab():
    """A browser, and a server of the course with the two yardsticks added to each notebook."""
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        course.copy(home / "course")
        for path in course.notebooks(home / "course"):
            content = nbformat.read(path, as_version=4)
            content.cells += map(nbformat.v4.new_code_cell, (INTERACT, FLOOR))
            nbformat.write(content, path)
        with browser.serve(home / "course", home) as url, browser.chromium() as chromium:
            yield chromium, url


def _panels(page, path):
    """Run a notebook, and give its panels that have a slider."""
    browser.run_all(page, count_explorers(path))
    page.locator(".widget-interact img").wait_for(state="attached")
    return page.locator(".turtle-panel", has=page.locator(".noUi-target")).all()


def _milliseconds(panel, moves):
    browser.scroll_to(panel)
    return np.median(panel.evaluate(MOVES, moves))


def sliders(moves=7):
    ratios, ours, theirs, floor = {}, [], [], []
    with _lab() as (chromium, url):
        for path in NOTEBOOKS:
            with browser.notebook(chromium, url, path.name) as page:
                yield path.stem
                for n, panel in enumerate(_panels(page, path)):
                    if n % 4 == 0:
                        theirs.append(_milliseconds(page.locator(".widget-interact"), 5))
                        floor.append(_milliseconds(page.locator(".floor"), 5) / theirs[-1])
                    label = panel.locator(".turtle-caption").text_content()[:60]
                    ours.append(_milliseconds(panel, moves))
                    ratio = ratios[f"{path.stem[:2]}, {label}"] = ours[-1] / theirs[-1]
                    yield f"  {ours[-1]:4.0f} ms against {theirs[-1]:4.0f}: {ratio:.2f}  {label}"
    worst = max(ratios, key=ratios.get)
    yield f"{len(ours)} explorers: median {np.median(ours):.0f} ms against {np.median(theirs):.0f} ms"
    yield f"median ratio {np.median(list(ratios.values())):.2f} (target 0.2)"
    yield f"slowest {ratios[worst]:.2f} (target 1): {worst}"
    yield f"a slider with no work to do: median ratio {np.median(floor):.2f}"


def slow_link(moves=7):
    """The loggerhead lesson's sliders, with a 50 ms round trip at 5 Mbit/s."""
    path = next(path for path in NOTEBOOKS if "loggerhead" in path.stem)

    def cost(panel):
        before = link.downloaded
        return _milliseconds(panel, moves), (link.downloaded - before) / moves / 1000

    with _lab() as (chromium, url), closing(Link(port := urlsplit(url).port)) as link:
        with browser.notebook(chromium, url.replace(f":{port}/", f":{link.port}/"), path.name) as page:
            panels, link.slow = _panels(page, path), True
            ours, theirs, pictured = [], [], []
            for n, panel in enumerate(panels):
                if n % 4 == 0:
                    theirs.append(cost(page.locator(".widget-interact")))
                ours.append(cost(panel))
                if panel.locator("img").get_attribute("src"):
                    pictured.append(ours[-1])
            floor = cost(page.locator(".floor"))
    against, size = np.median(theirs, axis=0)
    yield f"interact: {against:.0f} ms, {size:.0f} kB a move"
    for name, costs in {"explorers": ours, "of them with a picture": pictured}.items():
        took, size = np.median(costs, axis=0)
        yield f"{len(costs)} {name}: {took:.0f} ms, {size:.0f} kB, ratio {took / against:.2f} (target 0.4)"
    yield f"a slider with no work to do: ratio {floor[0] / against:.2f}"
