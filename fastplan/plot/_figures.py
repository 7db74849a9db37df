"""What the plots of results share. They use matplotlib's objects only, and leave pyplot and its settings alone."""

import io
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from fastplan._core.errors import InputError
from fastplan._core.extras import optional
from fastplan._core.files import FilePath, check_writable, path_name, write_whole
from fastplan.plot._style import COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAME_ROOM = 180  # points


def new_figure(panels: int = 1, height: float = 4.5, **options: Any) -> "tuple[Figure, list[Any]]":
    """Panels one above another, on one x axis. The height is in inches, and the options go to `subplots`."""
    figure = optional("matplotlib.figure", "plot", "drawing").Figure(
        (9, height), facecolor="white", layout="constrained"
    )
    panes = list(figure.subplots(panels, **{"sharex": True, "squeeze": False} | options).flat)
    for axes in panes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
        axes.grid(color=COLOURS["grid"])
    return figure, panes


def as_text(texts: Iterable[Any]) -> None:
    """Makes Text objects that hold users' names plain and short, and sets them in fonts that have their letters."""
    from fastplan.plot._picture.lettering import Lettering

    texts = list(texts)
    lettering = Lettering(text.get_text() for text in texts)
    for text in texts:
        size = text.get_fontsize()
        plain = lettering.text(0, 0, lettering.shortened(text.get_text(), size, _NAME_ROOM), size)
        text.set(text=plain.get_text(), fontproperties=plain.get_fontproperties(), usetex=False, parse_math=False)


def name_ticks(axis: Any, positions: Iterable[float], names: Iterable[object], most: int = 40) -> None:
    """Users' names along an axis: every one, or every few where there are many."""
    ticks = list(zip(positions, map(str, names), strict=True))
    ticks = ticks[:: -(-len(ticks) // most) or 1]
    axis.set_ticks([at for at, _ in ticks], [name for _, name in ticks])
    labels = axis.get_majorticklabels()
    as_text(labels)
    axis.set_ticklabels([label.get_text() for label in labels])  # the axis would put the old text back


def check_figure_path(path: FilePath) -> None:
    _format_of(path)
    optional("matplotlib", "plot", "drawing")
    check_writable(path)


def finished(figure: "Figure", path: FilePath | None) -> "Figure":
    """Writes the figure too, whole or not at all, if there is a path."""
    if path is not None:
        file = io.BytesIO()
        figure.savefig(file, format=_format_of(path), dpi=144, facecolor="white")
        write_whole(path, [file.getvalue()])
    return figure


def _format_of(path: FilePath) -> str:
    extension = os.path.splitext(path_name(path))[1].lower()
    if extension not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path_name(path)}: expected a picture's name to end in .png, .svg or .pdf")
    return extension[1:]
