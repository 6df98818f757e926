"""One default's waterfall in ordinary formulas, beside our exact figures, for a validator to redo the sums.

Each formula is stored with its value, since a viewer that does not calculate would otherwise show zero.
"""

from typing import Any

from clearinglib.reporting.pages.blocks import Cover
from clearinglib.reporting.pages.sheets import Model, ModelRow

# These are rows, as Excel numbers them.
_LOSS = 4
_FIRST_LAYER = 7
_FIRST_TIER = _FIRST_LAYER + 2
_ASSESSMENTS = _FIRST_LAYER + 5
_UNCOVERED = _FIRST_LAYER + 6
_RATE = 16
_FIRST_MEMBER = 19
_HOLDINGS = "FGHI"
"""The columns of what a member holds in each tier, and of the most that it can be assessed."""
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
    """Add a sheet with one default's waterfall to a workbook, and return the sheet."""
    sheet = _ModelSheet(book, name, model, cover.accent)
    sheet.write_opening(cover.stamps)
    sheet.write_layers()
    sheet.write_members()
    return sheet.page


class _ModelSheet:
    def __init__(self, book: Any, name: str, model: Model, accent: str) -> None:
        self.page = book.add_worksheet(name)
        self.model = model
        self.last_row = _FIRST_MEMBER + len(model.members) - 1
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

    def _write_formula(self, cell: str, formula: str, value: float, style: str = "money") -> None:
        self.page.write_formula(cell, f"={formula}", self.styles[style], value)

    def _write_amount(self, cell: str, cents: int, style: str = "money") -> None:
        self.page.write_number(cell, cents / 100, self.styles[style])

    def _write_heads(self, row: int, heads: tuple[str, ...]) -> None:
        for column, head in enumerate(heads):
            self.page.write_string(row - 1, column, head, self.styles["left" if column < 2 else "right"])

    def _members_range(self, letter: str) -> str:
        return f"${letter}${_FIRST_MEMBER}:${letter}${self.last_row}"

    def _write_comparison(self, row: int, value: float, ours: int) -> None:
        """Write our exact figure beside a row's formula, and the difference between them."""
        self._write_amount(f"D{row}", ours)
        self._write_formula(f"E{row}", f"ROUND(C{row}-D{row},2)", round(value - ours / 100, 2))

    def write_opening(self, stamps: list[str]) -> None:
        """Write the title, how to use the sheet, and the loss."""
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
        self._write_amount(f"C{_LOSS}", self.model.loss, "input")
        self._write_comparison(_LOSS, self.model.loss / 100, self.model.loss)

    def write_layers(self) -> None:
        """Write the layers. Each meets what those above it leave, up to what it holds."""
        self._write_heads(_FIRST_LAYER - 1, _LAYER_HEADS)
        for row, (name, paragraph, holds, used) in enumerate(self.model.layers, _FIRST_LAYER):
            self.page.write_string(f"A{row}", name)
            self.page.write_string(f"B{row}", paragraph)
            left = f"MAX(0,$C${_LOSS}-SUM(C${_FIRST_LAYER - 1}:C{row - 1}))"
            self._write_formula(f"C{row}", left if row == _UNCOVERED else f"MIN(F{row},{left})", used / 100)
            self._write_comparison(row, used / 100, used)
            if row < _FIRST_TIER:
                self._write_amount(f"F{row}", holds)
            elif row < _UNCOVERED:
                self._write_formula(f"F{row}", f"SUM({self._members_range(_HOLDINGS[row - _FIRST_TIER])})", holds / 100)
        self.page.write_string(f"A{_UNCOVERED + 1}", "Total", self.styles["total"])
        for letter in "CD":
            total = f"SUM({letter}{_FIRST_LAYER}:{letter}{_UNCOVERED})"
            self._write_formula(f"{letter}{_UNCOVERED + 1}", total, self.model.loss / 100, "total")

    def _work_out_rates(self) -> list[tuple[float, float]]:
        """Return the rate at which each member reaches its limit, and the rate if all below it are at theirs.

        Assessments are one rate on each weight, up to each limit. That rate is the largest of the second figures.
        """
        *_, need = self.model.layers[_ASSESSMENTS - _FIRST_LAYER]
        members = self.model.members
        limits = [round(member.holdings[-1] / member.weight, 12) if member.weight else 0.0 for member in members]
        rates = []
        for limit in limits:
            paid = 0
            weight = 0
            for other, others_limit in zip(members, limits, strict=True):
                if others_limit < limit:
                    paid += other.holdings[-1]
                else:
                    weight += other.weight
            rates.append((limit, (need - paid) / weight if weight else 0.0))
        return rates

    def write_members(self) -> None:
        """Write the members. Each tier is shared pro rata to what is held in it."""
        self._write_heads(_FIRST_MEMBER - 1, _MEMBER_HEADS)
        self.page.set_row(_FIRST_MEMBER - 2, 46)
        rates = self._work_out_rates()
        rate = max(candidate for _, candidate in rates)
        self.page.write_string(f"A{_RATE}", "Assessed on each unit of weight")
        self._write_formula(f"C{_RATE}", f"MAX({self._members_range('N')})", rate, "rate")
        for row, (member, (limit, candidate)) in enumerate(zip(self.model.members, rates, strict=True), _FIRST_MEMBER):
            self._write_member(row, member, rate)
            self._write_rates(row, limit, candidate)
        total = sum(member.charge for member in self.model.members) / 100
        self.page.write_string(f"A{self.last_row + 1}", "Total", self.styles["total"])
        for letter in "CD":
            self._write_formula(f"{letter}{self.last_row + 1}", f"SUM({self._members_range(letter)})", total, "total")

    def _write_member(self, row: int, member: ModelRow, rate: float) -> None:
        self.page.write_string(f"A{row}", member.name)
        self.page.write_string(f"B{row}", member.member)
        for letter, amount in zip(f"{_HOLDINGS}J", (*member.holdings, member.weight), strict=True):
            self._write_amount(f"{letter}{row}", amount)
        shares = []
        from_fund = 0.0
        for index, tier_row in enumerate(range(_FIRST_TIER, _ASSESSMENTS)):
            shares.append(f"IF($F${tier_row}=0,0,{_HOLDINGS[index]}{row}*$C${tier_row}/$F${tier_row})")
            *_, holds, used = self.model.layers[tier_row - _FIRST_LAYER]
            if holds:
                from_fund += member.holdings[index] * used / holds
        assessed = min(member.holdings[-1], member.weight * rate)
        self._write_formula(f"K{row}", "+".join(shares), from_fund / 100)
        self._write_formula(f"L{row}", f"MIN(I{row},J{row}*$C${_RATE})", assessed / 100)
        self._write_formula(f"C{row}", f"K{row}+L{row}", (from_fund + assessed) / 100)
        self._write_comparison(row, (from_fund + assessed) / 100, member.charge)

    def _write_rates(self, row: int, limit: float, candidate: float) -> None:
        self._write_formula(f"M{row}", f"IF(J{row}=0,0,ROUND(I{row}/J{row},12))", limit, "rate")
        limits = self._members_range("M")
        paid = f"SUMPRODUCT(({limits}<M{row})*{self._members_range('I')})"
        weight = f"SUMPRODUCT(({limits}>=M{row})*{self._members_range('J')})"
        self._write_formula(f"N{row}", f"IF({weight}=0,0,($C${_ASSESSMENTS}-{paid})/{weight})", candidate, "rate")
