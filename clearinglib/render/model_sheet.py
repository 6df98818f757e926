"""One default's waterfall in ordinary formulas, beside our exact figures, for a validator to redo the sums.

Each formula is stored with its value, since a viewer that does not calculate would otherwise show zero.
"""

from typing import Any

from clearinglib.reporting.pages.blocks import Cover
from clearinglib.reporting.pages.sheets import Model

_LOSS, _FIRST_LAYER, _RATE, _FIRST_MEMBER = 4, 7, 16, 19
"""Rows, as Excel numbers them."""
_FIRST_TIER, _ASSESSMENTS, _UNCOVERED = _FIRST_LAYER + 2, _FIRST_LAYER + 5, _FIRST_LAYER + 6
_HOLDINGS = "FGHI"
_LAYER_HEADS = ("Layer", "Paragraph", "Used", "Ours", "Difference", "Holds")
_MEMBER_HEADS = (
    *("Member", "Id", "Charge", "Ours", "Difference"),
    *("Subordinated fund", "Maintained fund", "Seniorized fund", "Most assessed", "Weight in assessments"),
    *("From the fund", "Assessed", "Rate at its limit", "Rate if those below it are at their limits"),
)
_GUIDE = (
    "Change the shaded loss, and the rest follows. “Ours” stays as reported, in whole cents, so at the reported loss a "
    "difference is only rounding. Bids and earlier defaults are held fixed, and every assessment counts as paid."
)


def write_model(book: Any, name: str, model: Model, cover: Cover) -> Any:
    """Add the sheet, and return it."""
    sheet = _ModelSheet(book, name, model, cover.accent)
    sheet.opening(cover.stamps)
    sheet.layers()
    sheet.members()
    return sheet.page


class _ModelSheet:
    def __init__(self, book: Any, name: str, model: Model, accent: str) -> None:
        self.page, self.model, self.last = book.add_worksheet(name), model, _FIRST_MEMBER + len(model.members) - 1
        figure = {"num_format": "#,##0.00"}
        head = {"bold": True, "font_color": accent, "bottom": 1, "text_wrap": True}
        looks = {
            "title": {"bold": True, "font_size": 14, "font_color": accent},
            "guide": {"text_wrap": True, "valign": "top"},
            "left": head,
            "right": head | {"align": "right"},
            "money": figure,
            "total": figure | {"bold": True, "top": 1},
            "input": figure | {"bold": True, "bg_color": "#fff2cc", "border": 1},
            "rate": {"num_format": "0.000000"},
        }
        self.styles = {key: book.add_format(look) for key, look in looks.items()}

    def _formula(self, cell: str, formula: str, value: float, style: str = "money") -> None:
        self.page.write_formula(cell, f"={formula}", self.styles[style], value)

    def _amount(self, cell: str, cents: int, style: str = "money") -> None:
        self.page.write_number(cell, cents / 100, self.styles[style])

    def _heads(self, row: int, heads: tuple[str, ...]) -> None:
        for column, head in enumerate(heads):
            self.page.write_string(row - 1, column, head, self.styles["left" if column < 2 else "right"])

    def _column(self, letter: str) -> str:
        return f"${letter}${_FIRST_MEMBER}:${letter}${self.last}"

    def _against_ours(self, row: int, value: float, ours: int) -> None:
        self._amount(f"D{row}", ours)
        self._formula(f"E{row}", f"ROUND(C{row}-D{row},2)", round(value - ours / 100, 2))

    def opening(self, stamps: list[str]) -> None:
        """The title, how to use it, and the loss."""
        page = self.page
        page.hide_gridlines(2)
        page.set_landscape()
        page.set_column("A:A", 36)
        page.set_column("B:B", 14)
        page.set_column("C:N", 18)
        page.write_string("A1", " · ".join([f"The default of {self.model.defaulter}", *stamps]), self.styles["title"])
        page.merge_range("A2:G2", _GUIDE, self.styles["guide"])
        page.set_row(1, 32)
        page.write_string(f"A{_LOSS}", "Loss, with the auctions’ cost")
        self._amount(f"C{_LOSS}", self.model.loss, "input")
        self._against_ours(_LOSS, self.model.loss / 100, self.model.loss)

    def layers(self) -> None:
        """Each meets what those above it leave, up to what it holds."""
        self._heads(_FIRST_LAYER - 1, _LAYER_HEADS)
        for row, (name, paragraph, holds, used) in enumerate(self.model.layers, _FIRST_LAYER):
            self.page.write_string(f"A{row}", name)
            self.page.write_string(f"B{row}", paragraph)
            left = f"MAX(0,$C${_LOSS}-SUM(C${_FIRST_LAYER - 1}:C{row - 1}))"
            self._formula(f"C{row}", left if row == _UNCOVERED else f"MIN(F{row},{left})", used / 100)
            self._against_ours(row, used / 100, used)
            if row < _FIRST_TIER:
                self._amount(f"F{row}", holds)
            elif row < _UNCOVERED:
                self._formula(f"F{row}", f"SUM({self._column(_HOLDINGS[row - _FIRST_TIER])})", holds / 100)
        self.page.write_string(f"A{_UNCOVERED + 1}", "Total", self.styles["total"])
        for letter in "CD":
            total = f"SUM({letter}{_FIRST_LAYER}:{letter}{_UNCOVERED})"
            self._formula(f"{letter}{_UNCOVERED + 1}", total, self.model.loss / 100, "total")

    def _rates(self) -> list[tuple[float, float]]:
        """Assessments are a rate on each weight, up to each limit. That rate is the largest of these second figures."""
        need, rows = self.model.layers[_ASSESSMENTS - _FIRST_LAYER][3], self.model.members
        limits = [round(row.holdings[-1] / row.weight, 12) if row.weight else 0.0 for row in rows]
        rates = []
        for limit in limits:
            paid = sum(row.holdings[-1] for row, own in zip(rows, limits, strict=True) if own < limit)
            weight = sum(row.weight for row, own in zip(rows, limits, strict=True) if own >= limit)
            rates.append((limit, (need - paid) / weight if weight else 0.0))
        return rates

    def members(self) -> None:
        """Each tier is shared pro rata to what is held in it."""
        self._heads(_FIRST_MEMBER - 1, _MEMBER_HEADS)
        self.page.set_row(_FIRST_MEMBER - 2, 46)
        rates, tiers = self._rates(), self.model.layers[_FIRST_TIER - _FIRST_LAYER : _ASSESSMENTS - _FIRST_LAYER]
        rate, limits = max(own for _, own in rates), self._column("M")
        self.page.write_string(f"A{_RATE}", "Assessed on each unit of weight")
        self._formula(f"C{_RATE}", f"MAX({self._column('N')})", rate, "rate")
        for row, (member, (limit, own_rate)) in enumerate(zip(self.model.members, rates, strict=True), _FIRST_MEMBER):
            self.page.write_string(f"A{row}", member.name)
            self.page.write_string(f"B{row}", member.member)
            for letter, amount in zip(f"{_HOLDINGS}J", (*member.holdings, member.weight), strict=True):
                self._amount(f"{letter}{row}", amount)
            shares = [
                f"IF($F${tier}=0,0,{letter}{row}*$C${tier}/$F${tier})"
                for tier, letter in enumerate(_HOLDINGS[:3], _FIRST_TIER)
            ]
            from_fund = sum(
                own * used / holds for own, (*_, holds, used) in zip(member.holdings, tiers, strict=False) if holds
            )
            assessed = min(member.holdings[-1], member.weight * rate)
            self._formula(f"K{row}", "+".join(shares), from_fund / 100)
            self._formula(f"L{row}", f"MIN(I{row},J{row}*$C${_RATE})", assessed / 100)
            self._formula(f"M{row}", f"IF(J{row}=0,0,ROUND(I{row}/J{row},12))", limit, "rate")
            paid = f"SUMPRODUCT(({limits}<M{row})*{self._column('I')})"
            weight = f"SUMPRODUCT(({limits}>=M{row})*{self._column('J')})"
            self._formula(f"N{row}", f"IF({weight}=0,0,($C${_ASSESSMENTS}-{paid})/{weight})", own_rate, "rate")
            self._formula(f"C{row}", f"K{row}+L{row}", (from_fund + assessed) / 100)
            self._against_ours(row, (from_fund + assessed) / 100, member.charge)
        total = sum(member.charge for member in self.model.members) / 100
        self.page.write_string(f"A{self.last + 1}", "Total", self.styles["total"])
        for letter in "CD":
            self._formula(f"{letter}{self.last + 1}", f"SUM({self._column(letter)})", total, "total")
