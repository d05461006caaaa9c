"""A bus company and a works, small enough to price carbon by hand. GDP is 240 million crowns."""

from support import toy

SETTINGS = """
format = 2
[consumption]
given = true
[modag]
fuels = ["FUEL"]
[prices.classes]
GOODS = "cost_determined"
"""
TABLES = {
    "about": "about,value\nunit,million crowns",
    "supply": "supply,BUS,WORKS,imports\nFUEL,0,0,80\nRIDES,100,0,0\nGOODS,0,200,0",
    "use": "use,BUS,WORKS,households,exports\nFUEL,20,0,60,0\nRIDES,0,40,60,0\nGOODS,0,0,120,80",
    "sectors": "sector,wage_costs,wages\nBUS,50,50\nWORKS,100,100",
    "emissions": """emitter,gas,tonnes
        BUS,ghg,10000
        BUS,co2,8000
        WORKS,ghg,5000
        WORKS,co2,5000
        households,ghg,30000
        households,co2,30000""",
}


def fuel_economy(folder, settings=SETTINGS, **changed):
    """A table that is None is left out."""
    return toy(folder, settings, **{name: text for name, text in (TABLES | changed).items() if text})
