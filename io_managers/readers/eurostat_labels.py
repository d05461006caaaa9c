"""Eurostat's codes for its English labels, for files that have labels alone. The patterns are model-labelled.

A label that matches nothing is left out, and the table's totals then show whether it should have counted.
"""

import re

# Each of the 64 groups, by words that its label has both as a product and as an industry.
_GROUPS = {
    "A01": r"(crop and animal|products of agriculture).*",
    "A02": r"(products of )?forestry(,| and) logging.*",
    "A03": r"fish(ing and aquaculture| and other).*",
    "B": r"mining and quarrying",
    "C10-12": r".*food.*beverages.*tobacco.*",
    "C13-15": r".*textiles.*apparel.*",
    "C16": r".*wood and.*cork.*",
    "C17": r".*paper and paper.*",
    "C18": r"printing and (recording|reproduction).*",
    "C19": r".*coke and refined.*",
    "C20": r".*chemicals and chemical.*",
    "C21": r".*basic pharmaceutical.*",
    "C22": r".*rubber and plastics? products",
    "C23": r"(manufacture of )?other non-metallic.*",
    "C24": r"(manufacture of )?basic metals",
    "C25": r"(manufacture of )?fabricated metal.*",
    "C26": r".*electronic and optical products",
    "C27": r"(manufacture of )?electrical equipment",
    "C28": r"(manufacture of )?machinery and equipment n.*",
    "C29": r".*trailers and semi-trailers",
    "C30": r"(manufacture of )?other transport equipment",
    "C31_32": r"(manufacture of )?furniture.*other manufactur(ing|ed goods)",
    "C33": r"repair and installation.*",
    "D": r"electricity, gas, steam.*",
    "E36": r"(natural water|water collection).*",
    "E37-39": r"sewerage.*waste.*",
    "F": r"construction(s and construction works)?",
    "G45": r"wholesale and retail trade and repair.*",
    "G46": r"wholesale trade.*except.*",
    "G47": r"retail trade.*except.*",
    "H49": r"land transport.*",
    "H50": r"water transport.*",
    "H51": r"air transport.*",
    "H52": r"warehousing.*",
    "H53": r"postal and courier.*",
    "I": r"accommodation and food.*",
    "J58": r"publishing (services|activities)",
    "J59_60": r"motion picture.*broadcasting.*",
    "J61": r"telecommunications( services)?",
    "J62_63": r"computer programming.*information service.*",
    "K64": r"financial service.*except.*",
    "K65": r"insurance, reinsurance.*",
    "K66": r".*auxiliary to financial.*",
    "L68A": r"(of which: )?imputed rents.*",
    "L68B": r"real estate.*excluding.*",
    "M69_70": r"legal and accounting.*head offices.*",
    "M71": r"architectural and engineering.*",
    "M72": r"scientific research.*",
    "M73": r"advertising and market research( services)?",
    "M74_75": r"other professional.*veterinary.*",
    "N77": r"rental and leasing.*",
    "N78": r"employment (services|activities)",
    "N79": r"travel agency.*",
    "N80-82": r"security and investigation.*office.*",
    "O": r"public administration and defence.*",
    "P": r"education( services)?",
    "Q86": r"human health (services|activities)",
    "Q87_88": r"residential care.*social work.*",
    "R90-92": r"creative, arts.*gambling.*",
    "R93": r"sport(ing services|s activities).*",
    "S94": r".*membership organisations",
    "S95": r"repair (services )?of computers.*",
    "S96": r"other personal service.*",
    "T": r".*households as employers.*undifferentiated.*",
    "U": r".*extraterritorial.*",
}
_TRANSACTIONS = {
    "TOTAL": r"total|total - all nace activities",
    "P7": r"imports( of goods and services)?",
    "OTTM": r"trade and transport margins",
    "D21X31": r"taxes less subsidies on products",
    "TS_PP": r"total supply at purchasers.? prices",
    "P3_S14": r"final consumption expenditure by households",
    "P3_S15": r"final consumption expenditure by non-profit.*",
    "P3_S13": r"final consumption expenditure by government",
    "P51G": r"gross fixed capital formation",
    "P52": r"changes in inventories",
    "P53": r"acquisitions? less disposals of valuables",
    "P5M": r"changes in inventories and acquisition.*",
    "P6": r"exports( of goods and services)?",
    "TU": r"total use",
    "OP_RES": r"direct purchases abroad.*",
    "OP_NRES": r"purchases on the domestic territory.*",
    "ADJ_P7": r"cif/ ?fob adjustments on imports",
    "ADJ_P6": r"cif/ ?fob adjustments on exports",
    "P13": r"(other )?non-market output",
    "B1G": r"value added, gross",
    "B1GQ": r"gross domestic product at market prices",
    "B2A3N": r"operating surplus and mixed income, net",
    "B2A3G": r"operating surplus and mixed income, gross",
    "B3G": r"mixed income, gross",
    "D1": r"compensation of employees",
    "D11": r"wages and salaries",
    "D29X39": r"other taxes less other subsidies on production",
    "P51C": r"consumption of fixed capital",
    "EMP_DC": r"total employment domestic concept",
    "D4": r"property income",
    "D5": r"current taxes on income, wealth.*",
    "D61": r"net social contributions",
    "D611": r"employers.? actual social contributions",
    "D612": r"employers.? imputed social contributions",
    "D62": r"social benefits other than social transfers in kind",
    "D7": r"other current transfers",
    "D9": r"capital transfers",
    "B9": r"net lending.*net borrowing \(-\)",
}
_OTHERS = {
    "unit": {
        "MIO_NAC": r"(current prices, )?million units of national currency",
        "MIO_EUR": r"(current prices, )?million euro",
        "THS_PER": r"thousand persons",
    },
    "stk_flow": {"TOTAL": r"total", "IMP": r"imports?", "DOM": r"domestic.*"},
    "direct": {"PAID": r"paid", "RECV": r"received"},
    "asset10": {"N11G": r"total fixed assets \(gross\)"},
    "sector": {
        "S1": r"total economy",
        "S11": r"non-financial corporations",
        "S12": r"financial corporations",
        "S13": r"general government",
        "S14": r"households",
        "S14_S15": r"households.*non-profit.*",
        "S2": r"rest of the world",
    },
}


def is_label(text: str) -> bool:
    return text != text.upper()


def code_for(dimension: str, label: str, is_product: bool) -> str:
    """The label's code, or the label if it has none here."""
    plain = " ".join(label.lower().split())
    for patterns, prefix in (
        (_OTHERS.get(dimension, _TRANSACTIONS), ""),
        ({} if dimension in _OTHERS else _GROUPS, "CPA_" * is_product),
    ):
        for code, pattern in patterns.items():
            if re.fullmatch(pattern, plain):
                return prefix + code
    return label
