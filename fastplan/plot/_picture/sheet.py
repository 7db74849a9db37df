"""A figure to draw on in points, measured from its top left corner."""

import io
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from fastplan.plot._picture.lettering import Lettering
from fastplan.plot._style import COLOURS

DOTS_IN_POINT = 2
_BOXES_IN_PATH = 2000  # few artists draw quickly, but Agg and XML parsers refuse a very long path
_BOX = np.array([Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY])


class Sheet:
    """What is drawn later lies on top."""

    def __init__(self, width: float, height: float, lettering: Lettering) -> None:
        self.lettering = lettering
        self._figure = Figure((width / 72, height / 72), facecolor="white")
        self._figure.set_layout_engine("none")
        self._points = Affine2D().scale(1 / width, -1 / height).translate(0, 1) + self._figure.transFigure

    def boxes(self, left: ArrayLike, right: ArrayLike, top: ArrayLike, bottom: ArrayLike, **look: Any) -> None:
        corners = np.broadcast_arrays(left, top, right, top, right, bottom, left, bottom, left, top)
        boxes = np.stack(corners, axis=-1).reshape(-1, 5, 2)
        look = {"edgecolor": "none", "linewidth": 0, "snap": False, **look}
        for first in range(0, len(boxes), _BOXES_IN_PATH):
            some = boxes[first : first + _BOXES_IN_PATH]
            self._add(PathPatch(Path(some.reshape(-1, 2), np.tile(_BOX, len(some))), **look))

    def lines(self, x: ArrayLike, to_x: ArrayLike, y: ArrayLike, to_y: ArrayLike, colour: str, **look: Any) -> None:
        xs, ys = np.stack(np.broadcast_arrays(x, to_x, np.nan, y, to_y, np.nan), -1).reshape(-1, 2, 3).swapaxes(0, 1)
        look = {"linewidth": 0.5, "linestyle": "-", "marker": "", "solid_capstyle": "butt", **look}
        self._add(Line2D(xs.ravel(), ys.ravel(), color=COLOURS[colour], **look))

    def markers(self, x: ArrayLike, y: ArrayLike, shape: str, size: float, face: str, edge: str) -> None:
        look: dict[str, Any] = {"markerfacecolor": face, "markeredgecolor": edge, "markeredgewidth": 0.5}
        self._add(Line2D(np.ravel(x), np.ravel(y), linestyle="", marker=shape, markersize=size, **look))

    def text(self, x: float, y: float, text: str, size: float, colour: str = "ink", align: str = "left") -> None:
        self._add(self.lettering.text(x, y, text, size, colour, horizontalalignment=align))

    def saved(self, file_format: str) -> bytes:
        file = io.BytesIO()
        undated = {"Date": None} if file_format == "svg" else None
        whole = self._figure.bbox_inches.frozen()  # whatever the user's savefig.bbox says
        self._figure.savefig(
            file,
            format=file_format,
            backend="svg" if file_format == "svg" else "agg",
            dpi=72 * DOTS_IN_POINT,
            facecolor="white",
            transparent=False,
            bbox_inches=whole,
            metadata=undated,
        )
        return file.getvalue()

    def _add(self, artist: Artist) -> None:
        artist.set(transform=self._points, zorder=1)
        self._figure.add_artist(artist)
