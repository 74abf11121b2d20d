"""The flags of ``relibench network`` that give cables' values, the terminals' and the required level."""

from __future__ import annotations

import argparse

from relibench.cli.arguments import number
from relibench.domain.errors import InputError
from relibench.domain.network.model import Network, Rating
from relibench.domain.network.model.network import MAX_ROUTE_FACTOR
from relibench.domain.network.model.required import parse_required
from relibench.domain.numbers import NOT_NEGATIVE, Range

VALUE_SETTINGS = ("route_factor", "count_terminals", "required")
"""The fields of the network that these flags set."""


def add_value_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--cuts-per-1000km",
        metavar="N",
        type=number(NOT_NEGATIVE),
        help="every link is a cable with N cuts a year in each 1,000 km, whatever the file says",
    )
    add("--cable-mttr", metavar="H", type=number(NOT_NEGATIVE), help="the hours that it takes to mend a cut")
    add(
        "--route-factor",
        metavar="F",
        type=number(Range(at_least=1, at_most=MAX_ROUTE_FACTOR)),
        help="a cable with no length is F times as long as the geodesic between its ends (1)",
    )
    add("--count-terminals", action="store_true", default=None, help="the terminals take --node-p too")
    add("--required", metavar="R", type=_required, help="the least R that passes, such as 0.9999 or 99.99%%")


def _required(text: str) -> Rating:
    try:
        return parse_required(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(error.cause) from None


def take_cable_flags(arguments: argparse.Namespace) -> None:
    """Make the two flags of a cable one rating for every link, as ``--link-p`` gives."""
    cuts, mttr_h = arguments.cuts_per_1000km, arguments.cable_mttr
    if cuts is None and mttr_h is None:
        return
    if cuts is None or mttr_h is None:
        raise InputError("--cuts-per-1000km and --cable-mttr need each other")
    if any(each is not None for each in (arguments.every_link, arguments.attribute, arguments.default_p)):
        raise InputError(
            "--cuts-per-1000km is for every link, so it cannot go with --link-p, --link-q, --default-p "
            "or --attribute"
        )
    arguments.every_link = Rating(kind="cable", value=cuts, mttr_h=mttr_h)


def idle_flags(network: Network, arguments: argparse.Namespace) -> list[str]:
    """A warning for each of these flags that was given and changes nothing."""
    notes = []
    if arguments.route_factor is not None and not network.uses_route_factor():
        notes.append("--route-factor changes no value: no cable takes its length from coordinates.")
    if arguments.count_terminals and network.default_node is None:
        notes.append("--count-terminals changes nothing without --node-p.")
    return notes
