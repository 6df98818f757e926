"""Mergers: whose activity and mandates count as whose."""

from collections.abc import Iterable, Mapping

from clearinglib.rules.model import Member


def chain(member: str, successors: Mapping[str, str]) -> list[str]:
    """A firm, its successor, and so on. A chain that goes in a circle ends with the first firm to come again."""
    firms = [member]
    while firms[-1] in successors and firms[-1] not in firms[:-1]:
        firms.append(successors[firms[-1]])
    return firms


def successors_of(members: Iterable[Member]) -> dict[str, str]:
    """By each firm that has one, its own successor."""
    return {member.member: member.successor for member in members if member.successor}


def heirs(members: Iterable[Member]) -> dict[str, str]:
    """914: by each firm that has merged, the firm at the end of its chain of successors."""
    successors = successors_of(members)
    return {member: chain(member, successors)[-1] for member in successors}
