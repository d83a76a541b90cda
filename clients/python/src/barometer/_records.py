"""The small facts that a server tells."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Indicator:
    """An entry of the catalogue. `params` has each parameter's default, in the order of a call."""

    name: str
    title: str
    family: str
    description: str
    inputs: tuple[str, ...]
    params: dict[str, int | float | str]
    outputs: tuple[str, ...]


@dataclass(frozen=True)
class Published:
    """A feed has stored `rows`, the last in its entry `sequence`. A `duplicate` added nothing."""

    rows: int
    sequence: int
    duplicate: bool


@dataclass(frozen=True)
class Feed:
    """A feed, the numbers of its oldest and newest entries, and their size."""

    name: str
    first_sequence: int
    last_sequence: int
    bytes: int
