"""What a student waits for: a notebook to run, and a picture to follow a slider."""

import tempfile
import time
from pathlib import Path

import nbformat
import numpy as np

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
from turtlelib.lesson.explorer import _Image

slider, image = ipywidgets.IntSlider(50), _Image(format="url", width=870)
slider._value_metadata = {"echo_update": False}
slider.observe(lambda move: image.show(Image.new("RGB", (9, 3), move.new)), "value")
ipywidgets.VBox([slider, image], _dom_classes=["floor"])
"""

# Nudges each slider in turn, as in a drag. A move ends when its picture has loaded and a frame begins.
MOVES = """async (panel, moves) => {
    panel.scrollIntoView({block: 'center'});
    const pause = ms => new Promise(done => setTimeout(done, ms));
    const sliders = [...panel.querySelectorAll('.noUi-target')].map(x => x.noUiSlider);
    const starts = sliders.map(x => Number(x.get(true))), times = [];
    await pause(300);
    for (let move = 0; move < moves; move++) {
        const k = move % sliders.length, {range: {min, max}, step} = sliders[k].options;
        const way = starts[k] > (min + max) / 2 ? -1 : 1, nudge = Math.max(step, (max - min) / 40);
        const span = Math.floor((way > 0 ? max - starts[k] : starts[k] - min) / nudge);
        const value = starts[k] + way * nudge * (1 + Math.floor(move / sliders.length) % span);
        const loaded = new Promise(done => panel.addEventListener(
            'load', () => requestAnimationFrame(() => done(performance.now())), {capture: true, once: true}));
        const began = performance.now();
        sliders[k].set(value);
        const ended = await Promise.race([loaded, pause(3000)]);
        if (ended) times.push(ended - began);  // else the setting left the picture as it was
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


def sliders(moves=12):
    ratios, ours, theirs, floor = {}, [], [], []
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        course.copy(home / "course")
        for path in course.notebooks(home / "course"):
            content = nbformat.read(path, as_version=4)
            content.cells += map(nbformat.v4.new_code_cell, (INTERACT, FLOOR))
            nbformat.write(content, path)
        with browser.serve(home / "course", home) as url, browser.chromium() as chromium:
            for path in NOTEBOOKS:
                with browser.notebook(chromium, url, path.name) as page:
                    browser.run_all(page, count_explorers(path))
                    page.locator(".widget-interact img").wait_for()
                    page.locator(".floor .noUi-target").wait_for()
                    yield path.stem
                    for panel in page.locator(".turtle-panel").all():
                        label = panel.locator(".turtle-caption").text_content()[:60]
                        ours.append(np.median(panel.evaluate(MOVES, moves)))
                        theirs.append(np.median(page.locator(".widget-interact").evaluate(MOVES, 5)))
                        floor.append(np.median(page.locator(".floor").evaluate(MOVES, 5)) / theirs[-1])
                        ratio = ratios[f"{path.stem[:2]}, {label}"] = ours[-1] / theirs[-1]
                        yield f"  {ours[-1]:4.0f} ms against {theirs[-1]:4.0f}: {ratio:.2f}  {label}"
    worst = max(ratios, key=ratios.get)
    yield f"{len(ours)} explorers: median {np.median(ours):.0f} ms against {np.median(theirs):.0f} ms"
    yield f"median ratio {np.median(list(ratios.values())):.2f} (target 0.4, then 0.2)"
    yield f"slowest {ratios[worst]:.2f} (target 1): {worst}"
    yield f"a slider with no work to do: median ratio {np.median(floor):.2f}"
