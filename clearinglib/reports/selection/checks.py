"""The inputs that a selection refuses, and what must hold of its result before anything is reported."""

from collections import Counter
from collections.abc import Iterator

from clearinglib.core.errors import Problem, quoted, require
from clearinglib.core.wording import listed
from clearinglib.reporting.extract import daily
from clearinglib.reports.selection import rows
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules import rulebook as rulebooks
from clearinglib.rules import succession
from clearinglib.rules.results.selection import IN_A_SEAT, MANDATING, Panel, Seating, Status
from clearinglib.rules.selection import appraise


def problems(selection: SelectionFigures) -> list[Problem]:
    """The windows need both the rulebook and the date, so they are checked only when those are sound."""
    settings = selection.settings
    if "margin_weight" not in selection.rulebook:
        return [Problem(settings.at("rulebook"), "Only the Base rulebooks select members. Write base or base-2024.")]
    found = [*_rival_formulas(selection), *_threshold_out_of_reach(selection), *_circles(selection)]
    if settings.as_of is None:
        return [*found, Problem(settings.at("as_of"), "This is needed. Give the window's last day, like 2026-06-30.")]
    found += [*_overrides_of_merged_firms(selection), *_window_problems(selection)]
    if found or selection.inputs.unsound:
        return found
    return list(_missing_scores(selection))


def _rival_formulas(selection: SelectionFigures) -> Iterator[Problem]:
    settings, ours = selection.settings, rulebooks.load(selection.rulebook.name).provisions
    places: dict[str, str] = {}
    for name in ("margin_weight", "factors"):
        if name in settings.given:
            places[name] = settings.at(name)
        elif settings.desk and settings.desk.rulebook.provisions[name].value != ours[name].value:
            places[name] = f"{settings.desk.path.name}, {name}"
    if table := selection.inputs.tables.get("scores"):
        places["scores"] = table.file
    if len(places) > 1:
        first, *others = places.values()
        message = "Only one of margin_weight, factors and scores may be given. Remove all but one."
        yield Problem(first, f"The score is also set by {' and by '.join(others)}. {message}")


def _threshold_out_of_reach(selection: SelectionFigures) -> Iterator[Problem]:
    threshold, has_scores = selection.rulebook.mandate_above, selection.inputs.tables.get("scores")
    if threshold is not None and not 0 <= threshold <= 1 and not has_scores and selection.inputs.sound("scores"):
        yield Problem(selection.settings.at("mandate_above"), "A score runs from 0 to 1. Write it like 0.15 or 15%.")


def _circles(selection: SelectionFigures) -> Iterator[Problem]:
    successors = succession.successors_of(selection.members)
    for member in selection.members:
        chain = succession.chain(member.member, successors)
        if len(chain) > 1 and chain[-1] == member.member == min(chain):
            message = f"The successors go in a circle: {' to '.join(map(quoted, chain))}."
            yield Problem(member.source.at("successor"), f"{message} Clear this cell for the firm that remains.")


def _overrides_of_merged_firms(selection: SelectionFigures) -> Iterator[Problem]:
    for row in selection.roster.overrides:
        if heir := selection.roster.heirs.get(row.member):
            message = f"{quoted(row.member)} has merged into {quoted(heir)}. Name that firm, or remove this row."
            yield Problem(row.source.at("member"), message)


def _window_problems(selection: SelectionFigures) -> list[Problem]:
    """Names must be known throughout the wider window, and the one that is scored must have rows."""
    if "activity" not in selection.inputs.tables:
        return []
    table, place, wider = selection.extract, selection.settings.at("as_of"), selection.wider_window
    found = daily.window_problems(table, wider, place)
    if selection.inputs.sound("products", "activity"):
        found += rows.unplaced(table, selection.row_categories, selection.products, wider)
    return found or daily.window_problems(table, selection.window, place)


def _missing_scores(selection: SelectionFigures) -> Iterator[Problem]:
    """A firm that could be seated needs one."""
    for category in selection.categories if selection.roster.scores else ():
        activity = selection.activity.get(category.category, {})
        candidates = appraise(category, activity, selection.roster, selection.date, selection.rulebook)
        if lacking := [quoted(own.member) for own in candidates if own.status is Status.RESERVE and not own.given]:
            message = (
                f"There is no score in {quoted(category.category)} for {listed(lacking, 8)}, which could be seated."
            )
            yield Problem(selection.inputs.tables["scores"].file, f"{message} Add a row for each; a blank is not zero.")


def invariants(selection: SelectionFigures) -> list[str]:
    """The statements that hold of every ranked category. Raises at the first that does not."""
    panels, limit = selection.ranked_panels, selection.rulebook.seats_per_group
    in_order = "No reserve outscores a firm that the score seats."
    if selection.seating_rules:
        in_order = "No reserve outscores a firm that has a seat, but by the buffer or the limit for a group."
    passed = [
        require(all(map(_shares_add_up, panels)), "In each category, each factor's shares add up to the whole."),
        require(
            all(map(_seats_are_filled_once, panels)),
            "No seat is left empty while a reserve could take it, and none is filled twice.",
        ),
        require(all(map(_no_reserve_outscores, panels)), in_order),
    ]
    if limit:
        within = all(_most_in_a_group(panel) <= limit for panel in panels)
        passed.append(require(within, "No group has more mandates than its limit, but by the committee's additions."))
    return passed


def _shares_add_up(panel: Panel) -> bool:
    """A factor whose total is zero gives everyone zero."""
    everyones = [(own.margin_share, own.volume_share, *own.shares) for own in panel.candidates]
    return all(sum(filter(None, shares)) in (0, 1) for shares in zip(*everyones, strict=True))


def _seats_are_filled_once(panel: Panel) -> bool:
    seatings = [candidate.seating for candidate in panel.contenders]
    filled = len([how for how in seatings if how in IN_A_SEAT])
    return filled == panel.seats or (filled < panel.seats and not {Seating.OUTRANKED, Seating.GAVE_WAY} & set(seatings))


def _no_reserve_outscores(panel: Panel) -> bool:
    seated = [own.score for own in panel.fit if own.seating is Seating.BY_RANK]
    waiting = [own.score for own in panel.fit if own.seating in (Seating.OUTRANKED, Seating.GAVE_WAY)]
    return not seated or not waiting or min(seated) >= max(waiting)


def _most_in_a_group(panel: Panel) -> int:
    held = Counter(own.group for own in panel.contenders if own.group and own.seating in MANDATING)
    return max(held.values(), default=0)
