"""A new edition of a series that covers fewer years than the old one, as a query or a short sheet does."""

from dataclasses import replace

from modis.io_managers.series.rows import Row
from modis.model.series.currencies import currency_at_publication
from modis.model.series.reported import Reported
from modis.model.series.unit_words import unit_of


def continued(old: Row, new: Row) -> Row:
    """The new row, with the old one's figures for the years that it says nothing of, where they can be joined."""
    earlier, later = old.series, new.series
    observed = later.last_observed if new.is_marked or later.is_own else max(later.last_observed, earlier.last_observed)
    figures = dict(later.figures)
    for year in _years_kept(earlier, later):
        if (factor := _factor(earlier, later, year)) is not None:
            figures[year] = float(f"{earlier.figures[year] * factor:.15g}")
    if max(later.figures) < earlier.last_observed and observed >= max(later.figures):
        observed = max(observed, earlier.last_observed)
    elif not new.is_marked and max(later.figures) <= observed:  # it does not make the old forecasts observations
        observed = max(max(later.figures), min(observed, earlier.last_observed))
    series = replace(later, figures=dict(sorted(figures.items())), last_observed=observed)
    return replace(new, series=series, note=new.note or old.note, comments=old.comments | new.comments)


def _years_kept(old: Reported, new: Reported) -> list[int]:
    """In the user's own sheet an empty cell says nothing. A publisher's old forecasts do not outlast a new edition."""
    if old.name != new.name:
        return []
    lacking = [year for year in old.figures if year not in new.figures]
    is_same_edition = bool(new.published or new.edition) and (new.published, new.edition) == (
        old.published,
        old.edition,
    )
    if new.is_own or is_same_edition:
        return lacking
    return [year for year in lacking if year < min(new.figures) or year <= old.last_observed]


def _factor(old: Reported, new: Reported, year: int) -> float | None:
    """A publisher's levels are joined by their growth, since it may have revised them all. None cannot be joined."""
    name, definition = new.name, new.name.definition
    is_index = name.form == "volume" or (name.form, definition.kind) == ("level", "index")
    is_level = name.form == "level" and not definition.is_signed and definition.kind != "number"
    shared = [when for when, figure in old.figures.items() if figure > 0 and new.figures.get(when, 0) > 0]
    if (is_index or is_level) and shared and not new.is_own:
        nearest = min(shared, key=lambda when: abs(when - year))
        return new.figures[nearest] / old.figures[nearest]
    if is_index and not new.is_own:
        return None
    if name.form != "level" or definition.kind in ("rate", "index", "number"):
        return 1.0
    before, after = unit_of(old.unit), unit_of(new.unit)
    if (before.currencies, currency_at_publication(old)) != (after.currencies, currency_at_publication(new)):
        return None
    if before.scale and after.scale:
        return before.scale / after.scale
    return 1.0 if old.unit == new.unit else None
