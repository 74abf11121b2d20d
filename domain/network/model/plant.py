"""What a planner knows of a network besides its wiring: equipment, shared risks, services and costs."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from relibench.domain.model import Model
from relibench.domain.network.model.rating import Rating


class EquipmentClass(Model):
    """One rating for all the links and nodes whose `equipment` is this name, unless they have their own.

    While it has no rating, its members take the defaults.
    """

    name: str = Field(min_length=1)
    rating: Rating | None = None


class RiskGroup(Model):
    """A duct, site or power feed. It fails on its own, and takes down all with it in their `groups`."""

    name: str = Field(min_length=1)
    rating: Rating
    pivot: bool = False


class Service(Model):
    """A connection from any of the `sources` to any of the `targets`, by node id.

    `required` is the least R that it must have, as a rating of the kind "p" or "q".
    """

    name: str = Field(min_length=1)
    sources: tuple[str, ...] = Field(min_length=1)
    targets: tuple[str, ...] = Field(min_length=1)
    required: Rating | None = None


class BorrowedLevel(Model):
    """While the tab's required level is a selected service's `level`, its `own` waits here."""

    level: Rating
    own: Rating | None = None


class Upgrades(Model):
    """What the search for upgrades may spend, and on what. A link's own `cost` is that of duplicating it."""

    aim: Literal["required", "budget"] = "required"
    budget: float = Field(default=3.0, ge=0)
    cost_per_link: float = Field(default=1.0, ge=0)
    cost_per_km: float = Field(default=0.0, ge=0)
    new_links: bool = True
