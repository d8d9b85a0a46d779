"""One colour for each mode, and colours that cannot be taken for a mode's."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from zlib import crc32

from h2_pipeline.scenario import PIPELINE, SUPPLY

# Okabe and Ito's palette, whose colours stay apart under the common kinds of colour blindness.
PIPELINE_COLOUR = "#0072B2"
EXISTING_COLOUR = "#0b2f4a"  # the same blue, darker
_TRUCK_COLOURS = ("#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#D9CB2B")
_USUAL_TRUCKS = ("liquid_truck", "lohc_trailer", "tube_trailer")  # which have the first three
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
    """Pipelines, then truck types by name. A type's colour follows from its name, whichever others are shown.

    Only where two names want the same colour does one give way: the one not in use, or else the later.
    """
    trucks = sorted(set(modes) - {PIPELINE})
    count = len(_TRUCK_COLOURS)
    places: dict[str, int] = {}
    for truck in sorted(trucks, key=lambda truck: (truck not in _USUAL_TRUCKS, truck not in used)):
        spare = len(_USUAL_TRUCKS) + crc32(truck.encode(errors="replace")) % (count - len(_USUAL_TRUCKS))
        wanted = _USUAL_TRUCKS.index(truck) if truck in _USUAL_TRUCKS else spare
        others = (*range(count - 1, -1, -1), *range(count, len(trucks)))
        places[truck] = next(place for place in (wanted, *others) if place not in places.values())
    styles = {PIPELINE: Style(PIPELINE_COLOUR)}
    for truck in trucks:
        lap, colour = divmod(places[truck], count)
        hatch, dash = _HATCHES[lap % len(_HATCHES)], _DASHES[lap % len(_DASHES)]
        styles[truck] = Style(_TRUCK_COLOURS[colour], hatch, dash)
    return styles
