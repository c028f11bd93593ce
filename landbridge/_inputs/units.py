"""The units that a header or a cell may name."""

from collections.abc import Mapping

from landbridge._inputs.grid import folded


def _spelled(factors: Mapping[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in factors.items() for word in words.split()}


# What a value under each unit is multiplied by.
UNITS = {
    "km": _spelled(
        {
            "km kms kilometres kilometers kilometer 公里 千米": 1,
            "m metres meters meter 米": 0.001,
            "mi miles": 1.609344,
        }
    ),
    "hours": _spelled(
        {
            "h hr hrs hour hours std stunden 小时 时": 1,
            "min mins minutes minuten 分钟 分": 1 / 60,
            "d day days tage 天": 24,
        }
    ),
    "containers": _spelled(
        {"containers container feu 40ft 40 pcs units stk stück 箱 个 柜": 1, "teu teus 标箱": 0.5}
    ),
    "tonnes": _spelled(
        {"t to tonnes tonne tons ton mt tonnen 吨": 1, "kg kgs kilograms 公斤 千克": 0.001}
    ),
    "degrees": _spelled({"° deg degrees decimal n e wgs84 grad 度": 1}),
}
_CURRENCY_SIGNS = {"CNY": ["rmb", "yuan", "元", "¥"], "EUR": ["€", "euro"], "USD": ["$", "美元"]}


def currency_words(currency: str) -> list[str]:
    """How the workspace's currency may be written. No other is converted."""
    return [folded(currency), *_CURRENCY_SIGNS.get(currency.upper(), [])]
