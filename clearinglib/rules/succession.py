"""Mergers: whose activity and mandates count as whose."""

from collections.abc import Iterable, Mapping

from clearinglib.rules.model import Member


def chain(member: str, successors: Mapping[str, str]) -> list[str]:
    """Return a firm, its successor, and so on. A circular chain ends with the first firm to come again."""
    firms = [member]
    while firms[-1] in successors and firms[-1] not in firms[:-1]:
        firms.append(successors[firms[-1]])
    return firms


def successors_of(members: Iterable[Member]) -> dict[str, str]:
    """Return the immediate successor of each firm that has one."""
    return {member.member: member.successor for member in members if member.successor}


def heirs(members: Iterable[Member]) -> dict[str, str]:
    """Return the firm at the end of each merged firm's chain of successors (914)."""
    successors = successors_of(members)
    return {member: chain(member, successors)[-1] for member in successors}
