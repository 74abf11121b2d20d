"""Services, and how one becomes the tab's question."""

from __future__ import annotations

from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.network.model.editing import unused_name
from relibench.domain.network.model.network import Network
from relibench.domain.network.model.plant import BorrowedLevel, Service
from relibench.domain.network.model.rating import Rating
from relibench.domain.network.model.terminals import between


def common_level(network: Network) -> Rating | None:
    """For services with no requirement: the tab's own, also while it shows that of a selected service."""
    borrowed = network.borrowed_level
    return borrowed.own if borrowed and borrowed.level == network.required else network.required


def fault_of(service: Service, ids: set[str]) -> str:
    """Why it has no answer among these nodes; empty if it has one."""
    if lost := [quoted(node) for node in (*service.sources, *service.targets) if node not in ids]:
        return f"has lost the node{'s' if len(lost) > 1 else ''} {listed(lost)}"
    return "" if set(service.sources).isdisjoint(service.targets) else "has one node at both ends"


def make_current(network: Network, service: Service) -> Network:
    """Take its terminals and its requirement. No other service's requirement changes."""
    if fault := fault_of(service, {node.id for node in network.nodes}):
        raise InputError(f"the service {quoted(service.name)} {fault}")
    own, level = common_level(network), service.required
    return between(network, service.sources, service.targets).replace(
        required=level or own, borrowed_level=BorrowedLevel(level=level, own=own) if level else None
    )


def add_service(network: Network) -> Network:
    """Between the present terminals, or else the first and the last node. The new service is the last."""
    if len(network.nodes) < 2:
        raise InputError("a service needs two nodes")
    ends = network.sources, network.targets
    sources, targets = ends if all(ends) else ((network.nodes[0].id,), (network.nodes[-1].id,))
    name = unused_name("Service ", {each.name for each in network.services}, len(network.services) + 1)
    new = Service(name=name, sources=sources, targets=targets)
    return network.replace(services=(*network.services, new))


def delete_services(network: Network, names: set[str]) -> Network:
    return network.replace(services=tuple(each for each in network.services if each.name not in names))
