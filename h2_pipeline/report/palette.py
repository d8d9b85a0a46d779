"""One colour for each mode, and colours that cannot be taken for a mode's."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from h2_pipeline.scenario import PIPELINE, SUPPLY

# Okabe and Ito's palette, whose colours stay apart under the common kinds of colour blindness.
PIPELINE_COLOUR = "#0072B2"
EXISTING_COLOUR = "#0b2f4a"  # the same blue, darker
_TRUCK_COLOURS = ("#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#D9CB2B")
# No safe palette is much longer, so further truck types repeat its colours with a hatching and a dash.
_HATCHES = ("", "/", ".", "x", "\\", "-", "|", "+")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
# Darker than any mode's colour.
_PLANT_COLOURS = ("#882255", "#117733", "#5b3fb5", "#999933", "#8c5a2b")

INK = "#1c2733"
SLATE = "#54667a"
MIST = "#b4c0cc"
GRID = "#e6eaee"
LAND = "#f3f1ec"
BORDER = "#d8d4ca"
FRONTIER = "#aaa496"
ALERT = "#a4161a"
SHADES = ("#ffffd4", "#fed98e", "#fe9929", "#d95f0e", "#993404")  # low to high; ColorBrewer's YlOrBr
# From this share of its capacity on, a pipeline has these words and this colour.
FULLNESS = (
    (0, "under 10% full", "#9ecae1"),
    (0.1, "10% to 50% full", "#4292c6"),
    (0.5, "50% to 90% full", "#08306b"),
    (0.9, "over 90% full", "#ae017e"),
)
MAP_COLOURS = {
    "shades": SHADES,
    "fullness": [(least, colour) for least, _, colour in FULLNESS],
    "faint": MIST,
    "pipeline": PIPELINE_COLOUR,
    "existing": EXISTING_COLOUR,
    "ink": INK,
    "demand": SLATE,
    "unmet": ALERT,
    "land": LAND,
    "border": BORDER,
    "frontier": FRONTIER,
}


@dataclass(frozen=True)
class Style:
    colour: str
    hatch: str = ""
    dash: str = "solid"


ON_SITE_STYLE = Style(MIST)  # hydrogen that is used where it is made


def source_styles(sources: Iterable[str]) -> dict[str, Style]:
    """Existing supply, then plants by name."""
    styles = {SUPPLY: Style(INK)}
    for position, plant in enumerate(sorted(set(sources) - {SUPPLY})):
        lap, colour = divmod(position, len(_PLANT_COLOURS))
        styles[plant] = Style(_PLANT_COLOURS[colour], _HATCHES[lap % len(_HATCHES)])
    return styles


def mode_styles(modes: Iterable[str], used: Collection[str]) -> dict[str, Style]:
    """Pipelines, then truck types by name. If colours run short, the types in use get the plain ones."""
    trucks = sorted(set(modes) - {PIPELINE})
    if len(trucks) > len(_TRUCK_COLOURS):
        trucks.sort(key=lambda truck: truck not in used)
    styles = {PIPELINE: Style(PIPELINE_COLOUR)}
    for position, truck in enumerate(trucks):
        lap, colour = divmod(position, len(_TRUCK_COLOURS))
        hatch, dash = _HATCHES[lap % len(_HATCHES)], _DASHES[lap % len(_DASHES)]
        styles[truck] = Style(_TRUCK_COLOURS[colour], hatch, dash)
    return styles
