"""How a file writes its values: its decimal mark, and each column's unit, codes, date order and time zone."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import Any

from clearinglib.core.errors import quoted
from clearinglib.core.trace import Source
from clearinglib.inputs.files.sheet import Styled
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables import currencies, dates, units
from clearinglib.inputs.tables.cells import Reading, marks_shown, read_figures
from clearinglib.inputs.tables.figures import Figure
from clearinglib.inputs.tables.findings import Findings
from clearinglib.inputs.tables.headings import Header, Heading, squeeze
from clearinglib.inputs.tables.remarks import Remark
from clearinglib.inputs.tables.schema import AMOUNTS, FIGURES, Column, Type
from clearinglib.inputs.tables.table import InputTable

_DOTTED_DATE = re.compile(r"\s*\d\d?\.\d")
_IN_PERCENT = re.compile(r"%|(?<![a-z])(?:pct|per ?cent)", re.IGNORECASE)
PROFIT_AND_LOSS = re.compile(r"p ?[&/n] ?l\b|profit|gain ?/ ?\(?loss", re.IGNORECASE)
_SLASHED_DATE = re.compile(r"\s*\d\d?[-/]\d")


class Conventions:
    """Settles each convention from the file's own cells and headings first, and then from the settings."""

    def __init__(
        self,
        table: InputTable,
        columns: Sequence[Column],
        header: Header,
        settings: Settings,
        findings: Findings,
        remarks: Sequence[Remark],
    ) -> None:
        self.table = table
        self.columns = columns
        self.header = header
        self.settings = settings
        self.findings = findings
        self.remarks = remarks
        self.unit = settings.units.get(table.schema.name)
        self.figures = self._figures()
        self.mark = self._decimal_mark()
        self._refuse_unit_in_title()
        self._refuse_currency_in_title()

    def reading(self, column: Column, separator: str) -> Reading:
        """Return how to read one column. This adds to the findings, so call it once for each column."""
        codes = self.settings.values.get(self.table.schema.name, {}).get(column.name, {})
        if codes:
            self.findings.notes.append(f"{column.name} read by the codes in the values setting")
        return Reading(
            column,
            self.figures,
            self.mark,
            separator,
            self._scale(column),
            self._date_order(column),
            self._zone(column),
            self._zone_of_dates(column),
            codes,
            in_percent=bool(_IN_PERCENT.search(self.header.columns[column.name].text)),
        )

    def _figures(self) -> dict[Any, Figure]:
        cells = []
        for column in self.columns:
            if column.type in FIGURES and not column.advisory:
                cells += self.table.columns[column.name].values
        return read_figures(cells)

    def _decimal_mark(self) -> str:
        """Return the decimal mark that most figures prove, and on a tie the point."""
        votes = marks_shown(self.figures.values())
        if not votes.total():
            mark = self.settings.decimal_mark
        elif votes["comma"] > votes["point"]:
            mark = "comma"
        else:
            mark = "point"
        if mark == "comma":
            self.findings.notes.append("decimal comma")
        return mark

    def _money_headings(self) -> dict[str, Heading]:
        return {column.name: self.header.columns[column.name] for column in self.columns if column.type in AMOUNTS}

    def _refuse(self, remark: Remark, message: str) -> None:
        self.findings.refuse(str(Source(self.table.file, remark.row)), f"{quoted(remark.text)} {message}")

    def _cure_for_unit(self, text: str) -> str:
        """Return advice on settling a unit, which offers the one that the text seems to give."""
        scale = units.unit_in(text) or units.unit_named(re.sub(r".*[\W_](?=\w\W*$)", "", text))
        if not scale or units.has_another_scale(text):
            return f"Write the amounts in full, and set `units: {{{self.table.schema.name}: ones}}`."
        word = units.UNIT_WORDS[scale]
        setting = f"`units: {{{self.table.schema.name}: {word}}}`"
        return f"If so, write `({word})` in the heading, or set {setting}; if not, set it to ones."

    def _refuse_unit_in_title(self) -> None:
        """Refuse a unit that only a title gives.

        A title is too loose to take a unit from, and to ignore it could be wrong a thousandfold.
        """
        hints = [remark for remark in self.remarks if units.hints_at_a_unit(remark.text)]
        if self.unit or not hints:
            return
        scale = units.unit_in(hints[0].text)
        for name, heading in self._money_headings().items():
            if not heading.scale and not self._is_shown_in(scale, name):
                cure = self._cure_for_unit(hints[0].text)
                self._refuse(hints[0], f"hints at a unit that the headings do not give. {cure}")
                return

    def _is_shown_in(self, scale: int | None, name: str) -> bool:
        """Return whether the cells hold whole amounts, and only their format makes the title true."""
        cells = [cell for cell in self.table.columns[name].values if not isinstance(cell, str)]
        return bool(cells) and all(isinstance(cell, Styled) and cell.divisor == scale for cell in cells)

    def _refuse_currency_in_title(self) -> None:
        """Refuse a title that names another currency than the report's, if no heading or figure gives one."""
        self._take_currency_of_bids()
        if "currency" in self.header.columns or all(heading.currency for heading in self._money_headings().values()):
            return
        has_own_signs = any(figure.currency for figure in self.figures.values())
        for remark in self.remarks:
            sign = units.currency_stated(remark.text)
            if sign and not has_own_signs and not currencies.could_be(sign, self.settings.currency):
                code = currencies.code_of(sign)
                cure = f"Put the currency in each heading of money, like `({code})`, or set `currency: {code}`."
                self._refuse(remark, f"hints at a currency that the headings do not give. {cure}")
                return

    def _take_currency_of_bids(self) -> None:
        """Give the headings of bids the currency that their title states.

        A bid otherwise has its lot's currency, so the title counts even if it names the report's.
        """
        stated = {units.currency_stated(remark.text) for remark in self.remarks} - {""}
        if self.table.schema.name != "bids" or len(stated) != 1:
            return
        sign = stated.pop()
        if "currency" in self.header.columns or currencies.could_be(sign, self.settings.currency):
            for name, heading in self._money_headings().items():
                self.header.columns[name] = replace(heading, currency=heading.currency or sign)

    def _refuse_inverse_rate(self, heading: Heading, place: str) -> None:
        """Refuse a heading for rates that are the other way up: `Units per USD`, `1 USD =` or `USD to currency`."""
        words = heading.text.replace("_", " ")
        per = re.search(
            r"\b(?:per|for (?:one|1)|to the)\b(.*)|^(.*)\bto\b(?! the)|^\W*(?:1|one) ?(.*)", words, re.IGNORECASE
        )
        if per and currencies.could_be(units.currency_in(per[per.lastindex or 0]), self.settings.currency):
            cure = f"Give {self.settings.currency} for one unit of each currency, under the heading rate."
            self.findings.refuse(place, f"{quoted(heading.text)} is the other way up. {cure}")

    def _scale(self, column: Column) -> int:
        """Return a column's unit, from its heading or else the `units` setting."""
        heading = self.header.columns[column.name]
        place = self.header.at(self.table.file, column.name)
        if self.table.schema.name == "fx":
            self._refuse_inverse_rate(heading, place)
        if column.type not in AMOUNTS:
            if column.type in FIGURES and (heading.scale or 1) > 1 and not column.advisory:
                message = f"{quoted(heading.text)} gives a unit, which only money may have. Write it in full."
                self.findings.refuse(place, message)
            return 1
        self._doubt_gains(column, heading)
        if heading.scale and self.unit and heading.scale != self.unit:
            message = f"{quoted(heading.text)} disagrees with the `units` setting. Keep the one that is right."
            self.findings.refuse(place, message)
        if not heading.scale and not self.unit:
            self._doubt_heading(column, heading, place)
        scale = heading.scale or self.unit or 1
        if scale > 1:
            self.findings.notes.append(f"{column.name} in {units.UNIT_WORDS[scale]}")
        return scale

    def _doubt_heading(self, column: Column, heading: Heading, place: str) -> None:
        """Refuse or doubt a heading that ends in a letter which may be a unit.

        A lone letter is no unit, but after our own name for the column it can hardly be anything else.
        """
        name = squeeze(column.name)
        after_our_name = squeeze(heading.text) in (f"{name}k", f"{name}m", f"{name}b")
        is_mapped = column.name in self.settings.columns.get(self.table.schema.name, {})
        if (after_our_name and not is_mapped) or units.has_another_scale(heading.text):
            cure = self._cure_for_unit(heading.text)
            self.findings.refuse(place, f"{quoted(heading.text)} may or may not give a unit. {cure}")
        elif after_our_name or units.ends_in_a_unit_letter(heading.text):
            summary = "is read in ones, though its heading ends in a letter that may be a unit"
            self._doubt(column, summary, f"Its heading is {quoted(heading.text)}.", self._cure_for_unit(heading.text))

    def _doubt(self, column: Column, oddity: str, detail: str, cure: str) -> None:
        """Record a doubt about a whole column. `oddity` completes a sentence about it."""
        table = self.table.schema.name
        subject = f"{self.header.columns[column.name].text} in {self.table.file}"
        summary = f"The {column.name} column of {table} {oddity}."
        self.findings.doubt(f"{table}.{column.name}", subject, summary, detail, cure)

    def _doubt_gains(self, column: Column, heading: Heading) -> None:
        """Doubt a column of losses that is headed as profit and loss, where a gain would be positive."""
        if column.name == "loss" and PROFIT_AND_LOSS.search(heading.text) and "sign" not in self.header.columns:
            oddity = "takes a positive figure as a loss, though its heading suggests that a gain is positive"
            self._doubt(column, oddity, f"Its heading is {quoted(heading.text)}.", "Turn every sign if that is so.")

    def _zone(self, column: Column) -> tzinfo:
        """Return the zone of a column's times: its heading's, or else a title's, or else the setting's."""
        if column.type not in (Type.DATE, Type.TIME):
            return self.settings.zone
        if zone := dates.zone_named(self.header.columns[column.name].zone):
            return zone
        if column.type is Type.DATE or not dates.any_lacks_a_zone(self.table.columns[column.name].values):
            return self.settings.zone
        for remark in self.remarks:
            named = dates.zone_in(remark.text)
            if dates.is_same_place(named, self.settings.time_zone) or not (named or dates.promises_a_zone(remark.text)):
                continue
            if named and dates.speaks_of_times(remark.text):
                self.findings.notes.append(f"{column.name} in {named}, as row {remark.row} says")
                return dates.zone_named(named) or self.settings.zone
            if "time_zone" not in self.settings.given:
                cure = f"Put the zone in the heading, like `{column.name} ({named or 'UTC'})`, or set `time_zone`."
                self._refuse(remark, f"names a time zone that may be the times' own. {cure}")
        return self.settings.zone

    def _zone_of_dates(self, column: Column) -> tzinfo | None:
        """Return the zone in which a moment's date is taken, or None for dates that were merely stored as midnights."""
        if column.type is not Type.DATE or dates.are_midnights(self.table.columns[column.name].values):
            return None
        return self.settings.zone

    def _date_order(self, column: Column) -> str:
        """Return the order of day and month that a column's dates prove, or else the setting's."""
        if column.type not in (Type.DATE, Type.TIME):
            return ""
        stated = self.settings.date_order
        texts = [value for value in self.table.columns[column.name].values if isinstance(value, str)]
        shown = dates.orders_shown(texts)
        if len(shown) > 1:
            message = "Some dates are day first and some month first. Write them all like 2026-03-02."
            self.findings.refuse(f"{self.table.file}, {column.name}", message)
        order = min(shown, default=stated)
        if stated != "day_first" and (example := dates.could_start_with_year(texts)):
            cure = "Write each year in full, or set `date_order` to day_first if the year is last."
            oddity = "is read day first, though its dates may start with the year"
            self._doubt(column, oddity, f"See {quoted(example)}.", cure)
        dotted = list(filter(_DOTTED_DATE.match, texts))
        if stated == "month_first" and dotted and all(int(text.partition(".")[0]) <= 12 for text in dotted):
            oddity = "has dates with dots, which are read day first in spite of date_order"
            self._doubt(column, oddity, f"See {quoted(dotted[0])}.", "Write them like 2026-03-02.")
        if order and any(map(_SLASHED_DATE.match, texts)):
            self.findings.notes.append(f"{column.name} read {order.replace('_', ' ')}")
        return order
