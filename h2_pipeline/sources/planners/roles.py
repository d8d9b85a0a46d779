"""The headings that each role of a column goes by, the best first."""

import re
from functools import lru_cache

from h2_pipeline.sources.planners.words import words

_THING = (
    "(site|plant|facility|station|project|hub|node|customer|refinery|terminal|depot|port|airport|cluster|"
    "asset|installation|offtaker|consumer|producer|supplier|mill|centre|center|stop|standort|anlage|planta|sitio|"
    "projekt|proyecto|projet)"
)
_KIND = (
    "((demand|supply|production|h2|hydrogen|(re)?fuell?ing|industrial|delivery|steel|ammonia|power|truck)_)*"
)
_PLACE = "(location|place|zone|network|point|bus)"
_CODE = "(id|code|no|nr|number|ref|key)"
_END = rf"(_?({_THING}|{_PLACE}|city|ort|county|region|name|id|code))*"
_WHEN = "(year|yr|date)"
_START = (
    "(start(ing|s|_?up)?|first|begin|on_?line|on_?stream|open(ing|ed|s)?|commission(ing|ed)?|cod|in_service|"
    "operation(al|s)?|operating|launch|built|completion|available|from|since|inbetriebnahme)"
)
_STOP = (
    "(end(ing|s)?|last|final|clos(e|es|ed|ing|ure)|de_?comm?iss?ion(ing|ed)?|retire(d|s|ment)?|"
    "shut(_?down)?|off_?line|stop|until|to|through)"
)
_PLANNED = (
    "((planned|expected|estimated|est|target|projected|announced|commercial|production|plant|project|"
    "contract|offtake|supply|demand|delivery|operations?|service)_)*"
)

# A site's own name. The headings after these may name something that several sites share.
OWN_NAMES = (
    *("site", "site_name", "name", "plant", "station"),
    *(
        rf"{_KIND}{_THING}_?name(_[^_]+)?|(name|nom_d[eu]|nombre_del?)_{_KIND}{_THING}",
        rf"{_KIND}{_THING}s?|nombre|nom",
    ),
)
_IDS = (rf"{_KIND}({_THING}|{_PLACE})_?{_CODE}", rf"{_CODE}|reference|[fgu]id|object_?id|fips|geoid|\w+_id")
ROLES: dict[str, tuple[str, ...]] = {
    "site": (
        *OWN_NAMES,
        rf"{_KIND}{_PLACE}(_?name)?|label|title",
        _IDS[0],
        "(company|owner|operator|producer|firm|organi[sz]ation)(_?name)?",
        "county(_?name)?",
        "(city|town|municipality|stadt|ort|ciudad|ville)(_?name)?",
        r"(region|district|area|province|state|country|nuts(_\d)?)(_?name)?|address",
        _IDS[1],
    ),
    "latitude": (
        *("latitude", "lat", "intptlat"),
        r"([^_]+_){0,2}(lat|latitude|latitud|latdd|breitengrad|breite|breedtegraad)(_([ynsz]|north|south))?",
        r"((point|coord|centroid|geo)_)?y(_?coord(inate)?)?",
    ),
    "longitude": (
        *("longitude", "lon", "long", "lng", "intptlong?"),
        r"([^_]+_){0,2}(long?|lng|longitude|longitud|long?dd|lae?ngengrad|lengtegraad)(_([xew]|east|west))?",
        r"((point|coord|centroid|geo)_)?x(_?coord(inate)?)?",
    ),
    "point": (
        r"(\w+_)?(lat(itude)?(_per)?_?(long?|lng|longitude)|(long?|lng|longitude)(_per)?_?lat(itude)?)",
        r"(\w+_)?(geometry|geom|wkt|coordinates?|coords|gps|point|position|location|shape|georeference)",
    ),
    "year": (
        *("year", "years", "yr", "calendar_year"),
        "(model|plan|planning|forecast|fiscal|demand|supply|projection|investment)_(year|period)",
        "jahr|ano|annee|anno|fy|period|date|time",
    ),
    "start_year": (rf"{_PLANNED}({_WHEN}_)?{_PLANNED}{_START}(_{_START})?(_?{_WHEN})?(_{_START})?",),
    "end_year": (
        rf"{_PLANNED}({_WHEN}_)?{_PLANNED}{_STOP}(_?{_WHEN})?(_(life|operation|service))?(_?{_WHEN})?",
    ),
    "sector": (
        r"((demand|end_?use|industry|industrial|customer)_)?(sub_?)?(se[ck]tor|segment)(_(name|type))?",
        "end_?use|use(_case)?|application|industry|branche",
    ),
    # These part a site's rows only where they would otherwise clash.
    "kind": (
        r"((demand|customer|user|vehicle|plant|production|facility|station)_)?(type|category|class)",
        "tech(nology)?|process|customer|user|offtaker|company|operator|owner|fleet|vehicle|mode",
    ),
    "unit": (
        r"(\w+_)?(units?|uom|u_per_m|einheit|unidad)(_\w+)?|measure",
        "(time_?|reporting_)?(period|basis|scale|frame|step)|per|interval",
    ),
    "station_share": ("station_share(_percent)?",),
    "product": ("(main_|end_)?product|commodity|(energy_)?carrier|fuel(_type)?|variable",),
    # These two are never read, but a planner may expect that they are.
    "status": (r"(\w+_)?(status|stage|scenario)|case|included?|active|enabled",),
    "modifier": (
        r"(\w+_)?(utili[sz]ation|availability|(load|capacity)_factor|growth|cagr|life_?time)(_\w+)?",
        r"(\w+_)?((operating|operation|running|working|full_load)_(hours|days)|(hours|days)_per)(_\w+)?",
        "((number|no|num|n)_)(units|stations|plants|sites|trains|modules)|stations|plants|sites|count",
    ),
    "remark": (r"(\w+_)?(notes?|comments?|remarks?|sources?|references?|refs|status|url|description)",),
    "record_date": (
        r"\w*(updated?|modified|edited|created|accessed|checked|survey|publi|source|version|as)(ed)?(_\w+)?",
    ),
    "mode": ("((transport|route|link)_)?(mode|type|kind)",),
    "origin": (
        *("origin", "from"),
        rf"({_THING}_|{_PLACE}_|city_|region_)?(origin|orig|upstream|from|start|source|src|input|begin|von|anfangs?(punkt)?|startpunkt|origen){_END}",
        rf"({_THING}|{_PLACE}|city|end)_?[a01i]|[ui]",
        rf"(supply|production)_({_THING}|{_PLACE})",
    ),
    "destination": (
        *("destination", "to"),
        rf"({_THING}_|{_PLACE}_|city_|region_)?(destination|downstream|dest|dst|to|end|target|sink|nach|ende|endpunkt|ziel|destino){_END}",
        rf"({_THING}|{_PLACE}|city|end)_?[b12j]|[vj]",
        rf"(demand|delivery)_({_THING}|{_PLACE})",
    ),
}
_NOISE = {
    "deg",
    "degree",
    "degrees",
    "decimal",
    "dec",
    "dd",
    "dms",
    "wgs",
    "wgs84",
    "84",
    "of",
    "the",
    "approx",
}
_PATTERNS = {role: [re.compile(pattern) for pattern in patterns] for role, patterns in ROLES.items()}
_LONGEST = 80  # characters


@lru_cache(maxsize=65_536)
def rank(label: str, role: str) -> int | None:
    """0 for the best heading of a role, and None for one that does not fit it."""
    key = "_".join(word for word in words(label) if word not in _NOISE)
    if len(key) > _LONGEST:
        return None
    key = re.sub(r"^(latitude|longitude|lat|long?)_in$", r"\1", key)
    return next((i for i, pattern in enumerate(_PATTERNS[role]) if pattern.fullmatch(key)), None)


def ranked(labels: list[str], role: str) -> list[int]:
    """The positions of the headings that fit a role, the best first."""
    ranks = ((rank(label, role), position) for position, label in enumerate(labels))
    return [position for _, position in sorted((own, i) for own, i in ranks if own is not None)]


def is_id(label: str) -> bool:
    return rank(label, "site") in [ROLES["site"].index(pattern) for pattern in _IDS]
