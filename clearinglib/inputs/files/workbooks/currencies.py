"""The currency that a number format prints."""

import re

_CODES = """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP
    CNH CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF
    IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK
    MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RMB RON RSD RUB RWF
    SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES
    VND VUV WST XAF XCD XOF XPF YER ZAR ZMW ZWG
"""
_SIGNS = "£¤¥¢֏৳฿៛\u20a0-\u20c0﷼＄￠￡￥￦円元"
_PRINTED = re.compile(
    rf"(?:(?<![A-Za-z])(?:US|AU|CA|HK|NZ|NT|SG|MX|Mex|[ACRS]))?\$|(?:JP|CN)?[{_SIGNS}]"
    rf"|(?<![A-Z])(?:{'|'.join(_CODES.split())})(?![A-Z])"
    r"|\b(?:kr|Kr|zł|Kč|Ft|S?Fr|Rs|Rp|RM|lei|руб)\b\.?"
)

_LOCALES = (  # the sign, Windows' number and name for a locale, and what the sign means there
    ("$", 0x1009, "en-ca", "CAD"),
    ("$", 0x0C0C, "fr-ca", "CAD"),
    ("$", 0x045D, "iu-cans-ca", "CAD"),
    ("$", 0x085D, "iu-latn-ca", "CAD"),
    ("$", 0x047C, "moh-ca", "CAD"),
    ("$", 0x0C09, "en-au", "AUD"),
    ("$", 0x1409, "en-nz", "NZD"),
    ("$", 0x0481, "mi-nz", "NZD"),
    ("$", 0x4809, "en-sg", "SGD"),
    ("$", 0x1004, "zh-sg", "SGD"),
    ("$", 0x3C09, "en-hk", "HKD"),
    ("$", 0x0C04, "zh-hk", "HKD"),
    ("$", 0x0404, "zh-tw", "TWD"),
    ("$", 0x083E, "ms-bn", "BND"),
    ("$", 0x2009, "en-jm", "JMD"),
    ("$", 0x2409, "en-029", "XCD"),
    ("$", 0x2809, "en-bz", "BZD"),
    ("$", 0x2C09, "en-tt", "TTD"),
    ("$", 0x080A, "es-mx", "MXN"),
    ("$", 0x2C0A, "es-ar", "ARS"),
    ("$", 0x340A, "es-cl", "CLP"),
    ("$", 0x047A, "arn-cl", "CLP"),
    ("$", 0x240A, "es-co", "COP"),
    ("$", 0x5C0A, "es-cu", "CUP"),
    ("$", 0x1C0A, "es-do", "DOP"),
    ("$", 0x380A, "es-uy", "UYU"),
    ("¥", 0x0804, "zh-cn", "CNY"),
    ("￥", 0x0804, "zh-cn", "CNY"),
)


def split_currency(text: str) -> tuple[str, str]:
    """Return the first sign or code in a format's literal text, if it has one, and the text without it."""
    match = _PRINTED.search(text)
    if not match:
        return "", text
    return match[0], f"{text[: match.start()]} {text[match.end() :]}"


def currency_in_locale(sign: str, locale: str) -> str:
    """Return the ISO code of a sign that means an unusual currency in this locale, or else the sign."""
    number = None
    if re.fullmatch(r"[0-9A-Fa-f]+", locale):
        number = int(locale, 16) & 0xFFFF  # the higher digits choose a calendar and numerals
    for known_sign, known_number, name, code in _LOCALES:
        if sign == known_sign and (number == known_number or locale.lower() == name):
            return code
    return sign
