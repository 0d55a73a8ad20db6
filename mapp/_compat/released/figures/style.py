"""Two functions of the released style, which are now methods."""

from mapp.figures.style import BookAxes, BookFigure

label, captioned = BookAxes.describe, BookFigure.captioned
