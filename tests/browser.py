"""JupyterLab in Chromium, as a student has it. The browser tests and the benchmarks share this."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
LAPTOP = {"width": 1366, "height": 768}


@contextmanager
def serve(folder, home, command=(sys.executable, "-m", "turtlelib")):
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
    ]
    settings = home / "config/lab/user-settings/@jupyterlab"
    for name, content in {
        "apputils-extension/notification": '{"fetchNews": "false"}',
        "notebook-extension/tracker": '{"windowingMode": "none"}',  # keep every cell on the page
    }.items():
        (settings / name).parent.mkdir(parents=True, exist_ok=True)
        (settings / f"{name}.jupyterlab-settings").write_text(content)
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


def command(page, name):
    page.evaluate("name => jupyterapp.commands.execute(name).then(() => null)", name)


@contextmanager
def notebook(browser, url, name, viewport=LAPTOP):
    """A page that shows one notebook, with its kernel ready."""
    page = browser.new_page(viewport=viewport)
    page.set_default_timeout(120_000)
    page.goto(url.format(f"lab/tree/notebooks/{name}") + "&reset")
    session = "window.jupyterapp?.shell.currentWidget?.sessionContext"
    page.wait_for_function(f"() => {session}?.kernelDisplayStatus === 'idle'")
    try:
        yield page
    finally:
        page.evaluate(f"() => {session}.shutdown()")
        page.close()


def run_all(page, explorers):
    """Run every cell, and wait for that many live pictures."""
    command(page, "notebook:run-all-cells")
    page.wait_for_function(
        "n => [...document.querySelectorAll('.turtle-panel img')]"
        ".filter(image => image.naturalWidth > 0).length === n",
        arg=explorers,
    )


def drag(page, slider, to, steps=1):
    """Drag a slider's handle with the mouse to a share of the way along its track."""
    handle = slider.locator(".noUi-handle")
    handle.hover()
    track = slider.locator(".noUi-base").bounding_box()
    page.mouse.down()
    page.mouse.move(track["x"] + to * track["width"], track["y"] + track["height"] / 2, steps=steps)
    page.mouse.up()
