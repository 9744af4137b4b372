"""Words in the names of institutions and wind tunnels that point to nobody. In lower case, without accents."""

_LEGAL_FORMS = """
    ab ag aps as asa bv co company corp corporation ev gmbh inc kg limited llc ltd ltda mbh nv oy plc pty pvt sa sarl
    sas sl slu spa srl
"""
_INSTITUTIONS = """
    academy agency association authority bureau center centre centro centrum college consult consultants consulting
    council department division energia energie energy engineering faculty federal foundation fundacion global group
    holding industrial industries institut institute instituto istituto international lab labor laboratoire
    laboratories laboratorio laboratorium laboratory labs nacional national nationale office polytechnic renewable
    renewables research school science sciences secretariat service services society solutions state systems tech
    technical technische technologies technology universidad universita universitat universite universitet
    university zentrum
"""
_THE_TRADE = """
    accredited aerodynamic aerodynamics air anemometer anemometers anemometry boundary calibration calibrations
    circuit closed control coordinator cup data expert facility field flow fluid iec instrument instruments iso jet
    layer measnet measurement measurements mechanics meteorological meteorology metrology participant pdf pitot power
    precision provider quality reference return rig section sensor sensors speed standard standards synthetic test
    testing tests tunnel tunnels turbine wind windkanal windtunnel
"""
_EVERYDAY = """
    and applied big das del der des die first for fur high large low main new old one open second small the two und
    van von with
"""

LEGAL_FORMS = frozenset(_LEGAL_FORMS.split())
COMMON_WORDS = LEGAL_FORMS | frozenset(f"{_INSTITUTIONS} {_THE_TRADE} {_EVERYDAY}".split())
