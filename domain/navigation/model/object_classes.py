"""What every S-57 and Inland ENC object class means to a ship. A class that is not here is "not checked".

The role says what an object of the class is at its worst; `Feature.role` then holds its depth or clearance
against the ship. The kind decides how that is done, how the object is drawn, and its position error. A class
with no kind is not stored. Inland ENC repeats a class under a second code, and spells it in lower case.
"""

from __future__ import annotations

from typing import Literal, NamedTuple, cast

Kind = Literal[
    "land", "depth", "dredged", "unsurveyed", "rock", "wreck", "obstruction", "farm", "sounding", "structure",
    "limit", "mark", "overhead", "restricted", "anchorage", "cable", "traffic", "lane", "fairway", "building",
    "place", "coverage", "quality", "doubt", "unchecked",
]  # fmt: skip
ClassRole = Literal["danger", "overhead", "alert", "harmless", "unchecked"]


class ObjectClass(NamedTuple):
    acronym: str
    role: ClassRole
    kind: Kind | None
    title: str


_TABLE = """
LNDARE  71        danger    land         Land
UNSARE  154       danger    unsurveyed   Unsurveyed area
ICEARE  66        danger    limit        Ice area
OSPARE  88        danger    limit        Offshore production area
RAPIDS  107       danger    limit        Rapids
WATFAL  157       danger    limit        Waterfall
SLCONS  122,17032 danger    structure    Shoreline construction
PONTON  95,17021  danger    structure    Pontoon
PILPNT  90        danger    structure    Pile
HULKES  65,17020  danger    structure    Hulk
FLODOC  57,17025  danger    structure    Floating dock
DRYDOC  47        danger    structure    Dry dock
GRIDRN  62        danger    structure    Gridiron
PYLONS  98        danger    structure    Pylon
MORFAC  84        danger    structure    Mooring facility
OFSPLF  87        danger    structure    Platform
CAUSWY  26        danger    structure    Causeway
DAMCON  38        danger    structure    Dam
DYKCON  49        danger    structure    Dyke
GATCON  61,17031  danger    structure    Gate
LOGPON  80        danger    structure    Log pond
OILBAR  89        danger    structure    Oil barrier
FSHFAC  55        danger    structure    Fishing facility
BCNCAR  5         danger    mark         Cardinal beacon
BCNISD  6         danger    mark         Isolated danger beacon
BCNLAT  7,17028   danger    mark         Lateral beacon
BCNSAW  8         danger    mark         Safe water beacon
BCNSPP  9         danger    mark         Beacon
bcnwtw  17060     danger    mark         Waterway beacon
DAYMAR  39,17035  danger    mark         Daymark
BOYISD  16        danger    mark         Isolated danger buoy
BOYINB  15        danger    mark         Installation buoy
LITFLT  76        danger    mark         Light float
LITVES  77        danger    mark         Light vessel
DEPARE  42,17003  danger    depth        Depth area
DRGARE  46        danger    dredged      Dredged area
UWTROC  153,17033 danger    rock         Rock
WRECKS  159       danger    wreck        Wreck
OBSTRN  86        danger    obstruction  Obstruction
MARCUL  82        danger    farm         Marine farm
SOUNDG  129       danger    sounding     Sounding

BRIDGE  11,17011  overhead  overhead     Bridge
CBLOHD  21,17012  overhead  overhead     Overhead cable
PIPOHD  93,17024  overhead  overhead     Overhead pipeline
CONVYR  34,17034  overhead  overhead     Conveyor

BOYCAR  14        alert     mark         Cardinal buoy
BOYLAT  17,17029  alert     mark         Lateral buoy
BOYSAW  18        alert     mark         Safe water buoy
BOYSPP  19        alert     mark         Special buoy
boywtw  17061     alert     mark         Waterway buoy
TSEZNE  150       alert     traffic      Traffic separation zone
TSELNE  145       alert     traffic      Traffic separation line
TSSCRS  147       alert     traffic      Traffic scheme crossing
TSSRON  149       alert     traffic      Traffic roundabout
ISTZNE  68        alert     traffic      Inshore traffic zone
PRCARE  96        alert     traffic      Precautionary area
SUBTLN  133       alert     traffic      Submarine transit lane
FERYRT  53,17013  alert     traffic      Ferry route
TSSLPT  148       alert     lane         Traffic lane
RCTLPT  110       alert     lane         Recommended traffic lane
RESARE  112,17005 alert     restricted   Restricted area
CTNARE  27        alert     restricted   Caution area
MIPARE  83        alert     restricted   Military practice area
SPLARE  120       alert     restricted   Seaplane landing area
DMPGRD  48        alert     restricted   Dumping ground
CTSARE  25        alert     restricted   Cargo transhipment area
ICNARE  67        alert     restricted   Incineration area
FSHGRD  56        alert     restricted   Fishing ground
SNDWAV  118       alert     restricted   Sand waves
WATTUR  156       alert     restricted   Turbulent water
WEDKLP  158       alert     restricted   Weed or kelp
LOCMAG  78        alert     restricted   Magnetic anomaly
LOKBSN  79,17016  alert     restricted   Lock basin
lkbspt  17058     alert     restricted   Lock basin part
NEWOBJ  163       alert     restricted   New object
ACHARE  4,17001   alert     anchorage    Anchorage
ACHBRT  3,17000   alert     anchorage    Anchor berth
CBLARE  20        alert     cable        Cable area
PIPARE  92        alert     cable        Pipeline area
CBLSUB  22        alert     cable        Submarine cable
PIPSOL  94        alert     cable        Pipeline

FAIRWY  51        harmless  fairway      Fairway
DWRTPT  41        harmless  fairway      Deep-water route
DWRTCL  40        harmless  fairway      Deep-water route centre line
TWRTPT  152       harmless  fairway      Two-way route
RECTRC  109       harmless  fairway      Recommended track
RCRTCL  108       harmless  fairway      Recommended route
TSSBND  146       harmless  fairway      Traffic scheme boundary
wtwaxs  17051     harmless  fairway      Waterway axis
TUNNEL  151       harmless  fairway      Tunnel
LNDMRK  74        harmless  building     Landmark
BUISGL  12        harmless  building     Building
SILTNK  125       harmless  building     Silo or tank
FORSTC  59        harmless  building     Fort
CRANES  35,17030  harmless  building     Crane
SEAARE  119       harmless  place        Sea area
LNDRGN  73        harmless  place        Land region
BUAARE  13        harmless  place        Town
M_COVR  302       harmless  coverage     Charted area
M_QUAL  308       harmless  quality      Zone of confidence
M_ACCY  300       harmless  quality      Position accuracy
M_SREL  310       harmless  quality      Survey reliability

notmrk  17050     unchecked unchecked    Notice mark
excnst  17070     unchecked unchecked    Exceptional structure
lg_sdm  18001     unchecked unchecked    Limit on ship size
lg_vsp  18002     unchecked unchecked    Speed limit
M_HDAT  303       unchecked unchecked    Area on another datum
M_UNIT  311       unchecked unchecked    Area in other units
"""
_NOT_STORED = {
    "land detail": "AIRARE:2 CANALS:23 CANBNK:24,17002 COALNE:30 CTRPNT:33 FNCLNE:52 LAKARE:69 LAKSHR:70 "
    "LNDELV:72 PRDARE:97 RAILWY:106 RIVERS:114 RIVBNK:115,17006 ROADWY:116 RUNWAY:117 SLOTOP:126 SLOGRD:127 "
    "SQUARE:131 VEGATN:155 DISMAR:44,17004",
    "port services": "BERTHS:10,17010 CHKPNT:28,17027 CGUSTA:29 DOCARE:45 HRBFAC:64,17015 PILBOP:91 "
    "RSCSTA:111 SMCFAC:128 bunsta:17054 hrbbsn:17056 refdmp:17062 termnl:17064 trnbsn:17065 vehtrf:17069 "
    "wtwgag:17067 tisdge:17068",
    "jurisdictions and named areas": "ADMARE:1 CONZNE:31 COSARE:32 CUSZNE:37 EXEZNE:50 FSHZNE:54 FRPARE:60 "
    "HRBARE:63,17014 STSLNE:132 TESARE:135 ARCSLN:161 ASLXIS:162 brgare:17053 comare:17055 lokare:17057 "
    "prtare:17059 wtware:17066 rtplpt:17063 wtwprf:17052",
    "lights, signals and radio": "FOGSIG:58 LIGHTS:75 NAVLNE:85 RADLNE:99 RADRNG:100 RADRFL:101 RADSTA:102 "
    "RTPBCN:103 RDOCAL:104,17017 RDOSTA:105 RETRFL:113 SISTAT:123,17007 SISTAW:124,17008 TOPMAR:144,17009",
    "seabed, tides and magnetism": "CURENT:36,17019 DEPCNT:43 MAGVAR:81 SBDARE:121 SPRING:130 SWPARE:134 "
    "TS_PRH:136 TS_PNH:137 TS_PAD:138 TS_TIS:139 T_HMON:140 T_NHMN:141 T_TIMS:142 TIDEWY:143 TS_FEB:160",
    "metadata": "M_CSCL:301 M_HOPA:304 M_NPUB:305 M_NSYS:306,17018 M_PROD:307 M_SDAT:309,17022 "
    "M_VDAT:312,17023 C_AGGR:400 C_ASSO:401 C_STAC:402 $AREAS:500 $LINES:501 $CSYMB:502 $COMPS:503 "
    "$TEXTS:504",
}
"""The rest of the harmless classes, each with its codes."""


def _by_code() -> dict[int, ObjectClass]:
    rows = []
    for line in filter(None, _TABLE.splitlines()):
        acronym, codes, role, kind, title = line.split(maxsplit=4)
        rows.append((codes, ObjectClass(acronym, cast(ClassRole, role), cast(Kind, kind), title)))
    for title, entries in _NOT_STORED.items():
        for acronym, codes in (entry.split(":") for entry in entries.split()):
            rows.append((codes, ObjectClass(acronym, "harmless", None, title)))
    return {
        int(code): row._replace(acronym=row.acronym.lower()) if place else row
        for codes, row in rows
        for place, code in enumerate(codes.split(","))
    }


BY_CODE = _by_code()
BY_ACRONYM = {row.acronym: row for row in BY_CODE.values()}


def unknown_class(acronym: str) -> ObjectClass:
    return ObjectClass(acronym, "unchecked", "unchecked", "Unknown object")
