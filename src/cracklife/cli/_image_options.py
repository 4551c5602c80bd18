"""Options of every command that reads images."""

from typing import Annotated

from typer import Option

from cracklife.errors import InputError

RecipeOption = Annotated[
    str | None, Option("--recipe", metavar="NAME|FILE", help="paper, robust or a saved recipe.")
]
Roi = Annotated[
    str | None, Option("--roi", metavar="X,Y,W,H", help="Measure only this region, in pixels.")
]
PixelSize = Annotated[
    float | None,
    Option("--pixel-size", metavar="UM", help="Micrometres per pixel, whatever the files say."),
]
BarRows = Annotated[
    int | None,
    Option("--bar-rows", metavar="N", help="Rows to cut off the bottom; 0 keeps a data bar."),
]
BitDepth = Annotated[
    int | None,
    Option("--bit-depth", metavar="BITS", help="Bits that the camera fills in a 16-bit file."),
]
PageOption = Annotated[
    int | None, Option("--page", metavar="N", help="Page of multi-page files, from 1.")
]
MaxMegapixels = Annotated[
    float, Option("--max-megapixels", metavar="N", help="Refuse larger images.")
]
Workers = Annotated[
    int | None,
    Option("--workers", metavar="N", help="Images measured at once.  [default: one per core]"),
]


def parse_roi(text: str | None) -> tuple[int, int, int, int] | None:
    """The four numbers of ``--roi``."""
    if text is None:
        return None
    try:
        x, y, width, height = (int(part) for part in text.split(","))
    except ValueError:
        raise InputError(
            f"--roi takes four whole numbers X,Y,W,H, such as 200,0,1200,900, not {text!r}."
        ) from None
    return x, y, width, height
