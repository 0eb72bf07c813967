"""The slider panel that every lesson uses."""

import base64
import html
import threading
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import ipywidgets as widgets
from IPython.display import display
from PIL.Image import Image
from traitlets import Unicode

from turtlelib.lesson import render, style
from turtlelib.lesson.controls import Control
from turtlelib.lesson.picture import Picture, quick_png, with_caption
from turtlelib.lesson.plot import Plot
from turtlelib.lesson.tables import Html, escape
from turtlelib.models.checks import Undefined

T = TypeVar("T")
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
Presets = Mapping[str, Mapping[str, Any]]

CSS = f"""<style>
.turtle-panel {{ max-width: {style.WIDTH}px; }}
.turtle-panel .turtle-buttons {{ flex-flow: row wrap; }}
.turtle-panel .widget-button {{ width: auto; }}
.turtle-panel .turtle-controls {{ display: grid; gap: 0 14px; overflow: visible;
  grid-template-columns: repeat(auto-fill, minmax(380px, 1fr)); }}
.turtle-panel .turtle-controls > * {{ width: auto; height: auto; min-height: 30px; align-items: center; }}
.turtle-panel .turtle-controls > * > .widget-label {{ width: 185px; height: auto;
  white-space: normal; overflow-wrap: anywhere; line-height: 1.15; }}
.turtle-controls .widget-readout {{ min-width: 58px; }}
.turtle-controls .slider-container {{ margin-right: 4px; }}
.turtle-panel .turtle-controls > .widget-checkbox > .widget-label {{ display: none; }}
.turtle-controls .widget-label-basic {{ white-space: normal; line-height: 1.15; }}
.turtle-panel .widget-image {{ width: 100%; margin: 2px 0; }}
.turtle-panel .turtle-stale {{ opacity: 0.25; }}
.turtle-panel .widget-html-content {{ line-height: 1.45; min-width: 0; }}
.turtle-readout {{ min-height: 2.9em; font-weight: 600; white-space: pre-line; }}
.turtle-caption {{ color: var(--jp-content-font-color1); }}
</style>"""


class Impossible(ValueError):
    """Raise this in an explorer's function to say, in a sentence, why a setting cannot be."""


class _Image(widgets.Image):  # type: ignore[misc]
    """An Image widget has no alt attribute, so screen readers are given its tooltip.

    The browser's tooltip code fails on a widget that lacks a description; hence this one.
    """

    description = Unicode("").tag(sync=True)

    def show(self, image: Image) -> None:
        """Send a picture as a data URL, which a browser loads sooner than it does raw bytes."""
        self.value = b"data:image/png;base64," + base64.b64encode(quick_png(image))


@dataclass(frozen=True)
class View:
    """What an explorer's function returned: plots, lines of read-out and tables."""

    plots: list[Plot]
    readout: str
    tables: list[Html]

    @classmethod
    def of(cls, result: Any) -> "View":
        """Sort a function's return value into its parts."""
        parts = result if isinstance(result, tuple | list) else [result]
        plots = [part for part in parts if isinstance(part, Plot)]
        if not plots or not all(isinstance(part, Plot | str | Html) for part in parts):
            raise TypeError("An explorer's function must return a Plot, then any text or tables.")
        readout = "\n".join(part for part in parts if isinstance(part, str))
        return cls(plots, readout, [part for part in parts if isinstance(part, Html)])

    def markup(self) -> str:
        """The read-out and tables."""
        tables = "".join(f'<div class="jp-RenderedHTMLCommon">{t.markup}</div>' for t in self.tables)
        return f'<div class="turtle-readout">{escape(self.readout)}</div>{tables}'


class Explorer:
    """Controls, a picture and a read-out that follow a function. `explore` makes one.

    `view` is what is on show; it is None while the setting is impossible or has failed.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        alt: str,
        controls: Mapping[str, Control],
        presets: Presets,
    ) -> None:
        self.function, self.alt, self.controls, self.presets = function, alt, controls, presets
        for preset in presets.values():
            self._require(preset)
        self.start = {name: control.value for name, control in controls.items()}
        self._first = View.of(function(**self.start))
        self.view: View | None = self._first
        self.error: Exception | None = None
        self._shown: dict[str, Any] = dict(self.start)
        self._busy = threading.Lock()

        self.widgets = {
            name: control.widget([p[name] for p in presets.values() if name in p])
            for name, control in controls.items()
        }
        for widget in self.widgets.values():
            widget._value_metadata = {"echo_update": False}  # one message fewer before each picture
            widget.observe(lambda _: self._refresh(), "value")
        self.buttons = {}
        for label, preset in {"Reset": {}, **presets}.items():
            self.buttons[label] = widgets.Button(description=label, icon="" if preset else "undo")
            self.buttons[label].on_click(lambda _, to=preset: self._move({**self.start, **to}))
        self.image = _Image(format="url", tooltip=alt)
        self.image.show(render.draw(self._first.plots))
        self.readout = widgets.HTML(self._first.markup())
        key = "" if self._first.plots[0].scale else " Grey marks where you started."
        caption = f'<div class="turtle-caption">{escape(alt)}{key}</div>'
        self.panel = widgets.VBox(
            [
                widgets.Box(list(self.buttons.values()), _dom_classes=["turtle-buttons"]),
                widgets.Box(list(self.widgets.values()), _dom_classes=["turtle-controls"]),
                self.image,
                self.readout,
                widgets.HTML(CSS + caption),
            ],
            _dom_classes=["turtle-panel"],
        )

    def _require(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if name not in self.controls:
                raise ValueError(f"There is no control '{name}', only {list(self.controls)}.")
            self.controls[name].require(value)

    @property
    def values(self) -> dict[str, Any]:
        """Where the controls stand."""
        return {name: self.controls[name].settle(widget.value) for name, widget in self.widgets.items()}

    def set(self, **values: Any) -> None:
        """Move controls from code. An error in the function is raised as well as shown."""
        self._require(values)
        self._move(values)
        if self.error:
            raise self.error

    def _move(self, values: Mapping[str, Any]) -> None:
        with self._busy:  # one redraw, however many controls change
            for name, value in values.items():
                self.widgets[name].value = value
        self._refresh()

    def _refresh(self) -> None:
        """Draw the latest setting. Moves that arrive during a drawing share the next one."""
        while self.values != self._shown and self._busy.acquire(blocking=False):
            try:
                self._shown = self.values
                self._draw(self._shown)
            finally:
                self._busy.release()

    def _draw(self, values: Mapping[str, Any]) -> None:
        self.view = self.error = None
        try:
            view = View.of(self.function(**values))
            self.image.show(render.draw(view.plots, self._first.plots))
            self.view, markup = view, view.markup()
        except (Impossible, Undefined) as reason:
            markup = f'<div class="turtle-readout">{escape(str(reason))}</div>'
        except Exception as error:
            self.error = error
            markup = f'<pre class="turtle-error">{html.escape(traceback.format_exc())}</pre>'
        self.readout.value = markup
        (self.image.remove_class if self.view else self.image.add_class)("turtle-stale")

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The live panel, and a still picture for wherever widgets are not running."""
        caption = f"{self._first.readout}\n(A still picture. Run this cell to get its sliders.)"
        still = Picture(with_caption(render.draw(self._first.plots), caption), self.alt)
        data, metadata = still._repr_mimebundle_()
        data["text/plain"] += f"\n{self._first.readout}"
        return data | {WIDGET_VIEW: self.panel._repr_mimebundle_()[WIDGET_VIEW]}, metadata


def explore(
    alt: str, /, presets: Presets | None = None, **controls: Control
) -> Callable[[Callable[..., Any]], Explorer]:
    """Show the function below as a slider panel. `alt` says in a sentence what it draws.

    The function takes one argument for each control. It returns one or more plots, then any
    read-out text and tables. Each preset is a button that sets some controls and resets the rest.
    """

    def show(function: Callable[..., Any]) -> Explorer:
        explorer = Explorer(function, alt, controls, presets or {})
        display(explorer)
        return explorer

    return show


def progress(items: Collection[T], label: str) -> Iterator[T]:
    """Go through `items` while a progress bar fills."""
    bar = widgets.IntProgress(max=len(items))
    view = widgets.HBox([bar, widgets.HTML(escape(label))])._repr_mimebundle_()[WIDGET_VIEW]
    display({"text/plain": label, WIDGET_VIEW: view}, raw=True)
    for item in items:
        yield item
        bar.value += 1
    bar.bar_style = "success"
