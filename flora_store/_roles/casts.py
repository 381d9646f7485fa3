"""Settles the roles of all the columns of one kind of row together, and with them what the rows are of."""

import re
from collections.abc import Callable
from statistics import pstdev
from typing import NamedTuple

from flora_store._engine.evidence.traits import DESCRIBED, PERSON, PREMISES, THING
from flora_store._roles import catalogue as roles
from flora_store._roles import person_names
from flora_store._roles.columns import Column
from flora_store._roles.role import Role

Roles = dict[Column, Role]

_NAMES_OF_PEOPLE = (roles.GIVEN_NAME, roles.FAMILY_NAME, roles.PERSON_NAME)
_NAMING = re.compile(
    r"(?:name|title|nombre|nome?|naam|titel|titre|titulo|product|nazvanie|naimenovanie|fio)$"
)

_USUAL = 0.3
"""The share of the rows that must have a column, for it to say what they are of."""

_TELLING = 0.4
"""A text with so many values for each row may be what names the rows."""

_WORDY = 6
"""In words. A description is as long on average, and of no set length."""


class Cast(NamedTuple):
    subject: int
    roles: Roles
    identifying: list[Column]
    """What names a row, or must not differ in it."""


def cast(columns: list[Column], given: Roles, *, is_flat: bool) -> Cast:
    """`given` are the user's. Rows that are not flat are mostly known by their neighbours."""
    found = {column: given.get(column) or roles.role_of(column) for column in columns}
    open_columns = [
        column
        for column in columns
        if found[column] is roles.NAME or (found[column] is roles.OTHER and column not in given)
    ]
    texts = [
        each for each in open_columns if each.is_text and each.coverage > _USUAL and not each.is_borrowed
    ]
    names = [each for each in texts if each.is_label or _NAMING.search(each.title)]
    names = [each for each in columns if found[each] is roles.NAME] or names

    people = _names_of_people(found, texts, names, is_flat)
    if people and _are_of_people(found, people, texts, names, given):
        found |= people
        births = [each for each in _having(found, roles.BIRTH_DATE) if each not in given]
        births.sort(
            key=lambda each: (
                not roles.BIRTH_DATE.is_suggested_by(each),
                each.years[len(each.years) // 2 :][:1],
            )
        )
        found |= dict.fromkeys(births[1:], roles.DATE)
        found |= {
            each: roles.NAME
            for each in open_columns
            if each not in people and person_names.repeats(each, list(people))
        }
        personal = _having(found, roles.BIRTH_DATE, roles.IDENTIFIER)
        return Cast(PERSON, found | _house_numbers(found, given), [*people, *personal])

    found |= {
        each: roles.DATE
        for each in _having(found, roles.BIRTH_DATE)
        if each not in given and not roles.BIRTH_DATE.is_suggested_by(each)
    }
    return _of_things(found, texts, names, given, is_flat)


def _of_things(found: Roles, texts: list[Column], names: list[Column], given: Roles, is_flat: bool) -> Cast:
    firms = [each for each in _having(found, roles.ORGANISATION_NAME) if not each.is_borrowed]
    telling = [each for each in texts if each.uniqueness > _TELLING]
    if described := _having(found, roles.DESCRIPTION):
        return Cast(DESCRIBED, found, described)
    if (
        is_flat
        and _having(found, roles.ADDRESS)
        and not (names or firms or telling or _having(found, *_NAMES_OF_PEOPLE, roles.DATE, roles.AMOUNT))
    ):
        found |= _house_numbers(found, given)
        found |= {
            each: roles.PLACE
            for each in _having(found, roles.OTHER)
            if each not in given and (each.is_text or each.share_like(r"i\d{4,6}") > 0.5)
        }
        return Cast(PREMISES, found, _having(found, roles.HOUSE_NUMBER, roles.ADDRESS))
    # A work is called by its title, and not by its authors.
    own = (
        [each for each in telling if len(telling) == 1 or person_names.name_share(each) < 0.6]
        if not names
        else []
    )
    name = max(names or firms + (own or telling), key=lambda each: each.variety, default=None)
    if name is None or found[name] is roles.ORGANISATION_NAME:
        return Cast(THING, found, [name] if name else [])
    is_personal = bool(_where(found, lambda role: role.is_personal))
    is_alone = is_flat and telling == [name] and name not in given and not is_personal
    if is_alone and name.length >= _WORDY and pstdev(map(len, name.words)) > name.length / 5:
        return Cast(DESCRIBED, found | {name: roles.DESCRIPTION}, [name])
    return Cast(THING, found | {name: roles.NAME}, [name])


def respects_of(found: Cast) -> list[Column]:
    """Return the columns that tell the variants of an article apart, or the payments of one standing order.

    A row with a date and an amount is an event, unless it says how to reach someone: then it is of them.
    """
    if found.subject != THING:
        return []
    dates, amounts = (_having(found.roles, role) for role in (roles.DATE, roles.AMOUNT))
    is_event = dates and amounts and not _has_contact_or_birth(found.roles)
    variants = _where(found.roles, lambda role: role.marks_variants)
    return variants + (dates[:1] + amounts[:1] if is_event else [])


def _names_of_people(found: Roles, texts: list[Column], names: list[Column], is_flat: bool) -> Roles:
    """Return a given and a family name, or else a full one, or nothing."""
    stated = {each: role for each, role in found.items() if role in _NAMES_OF_PEOPLE and not each.is_borrowed}
    has = set(stated.values())
    if roles.PERSON_NAME in has or len(has) == 2:
        return stated
    is_personal = _has_contact_or_birth(found)
    if not (has or is_flat or is_personal):
        return {}
    texts = sorted(
        filter(person_names.could_be_names, texts), key=lambda each: (each not in names, -each.variety)
    )
    parts = dict(stated)
    for role, fits in (
        (roles.GIVEN_NAME, person_names.are_given_names),
        (roles.FAMILY_NAME, person_names.are_family_names),
    ):
        if role not in has:
            fitting = [
                each
                for each in texts
                if each not in parts
                and (
                    fits(each) or (has and is_personal and each in names and not person_names.are_full(each))
                )
            ]
            parts |= dict.fromkeys(fitting[:1], role)
    if len(set(parts.values())) == 2:
        return parts
    is_born = _is_said_to_be_born(found)
    full = [
        each
        for each in texts
        if person_names.are_full_names(each) or (is_born and each in names and person_names.are_full(each))
    ]
    return dict.fromkeys(full[:1], roles.PERSON_NAME)


def _are_of_people(
    found: Roles, people: Roles, texts: list[Column], names: list[Column], given: Roles
) -> bool:
    """A book has an author, a firm a contact and a payment a payee, and yet the rows are not of those."""
    if any(each in given and given[each] is not roles.NAME for each in people) or _is_said_to_be_born(found):
        return True
    variety = max(each.variety for each in people)
    others = [
        each
        for each in texts + _having(found, roles.ORGANISATION_NAME)
        if each not in people and not person_names.repeats(each, list(people))
    ]
    if not _has_contact_or_birth(found) and not (len(people) > 1 and _having(found, roles.IDENTIFIER)):
        return all(each.uniqueness < _TELLING for each in others) and not _having(found, roles.AMOUNT)
    named = (each for each in others if each in names or found[each] is roles.ORGANISATION_NAME)
    return len(people) > 1 or all(each.variety <= variety for each in named)


def _is_said_to_be_born(found: Roles) -> bool:
    births = filter(roles.BIRTH_DATE.is_suggested_by, _having(found, roles.BIRTH_DATE))
    return any(each.coverage > 0.5 for each in (*births, *_having(found, roles.SEX)))


def _house_numbers(found: Roles, given: Roles) -> Roles:
    """Small numbers are those of the houses, where the streets have none."""
    streets = _having(found, roles.ADDRESS)
    if (
        not streets
        or _having(found, roles.HOUSE_NUMBER)
        or any(each.share_like(r".*\d.*") > 0.5 for each in streets)
    ):
        return {}
    small = [
        each
        for each in _having(found, roles.OTHER, roles.BOOKKEEPING)
        if each not in given and each.share_like(r"[is]\d{1,3}[a-z]?") > 0.8
    ]
    return dict.fromkeys(small[:1], roles.HOUSE_NUMBER)


def _has_contact_or_birth(found: Roles) -> bool:
    return bool(_where(found, lambda role: role.is_contact or role is roles.BIRTH_DATE))


def _having(found: Roles, *wanted: Role) -> list[Column]:
    return _where(found, wanted.__contains__)


def _where(found: Roles, holds: Callable[[Role], bool]) -> list[Column]:
    return [column for column, role in found.items() if holds(role) and column.coverage > _USUAL]
