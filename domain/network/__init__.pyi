from . import generators as generators
from .formats.files import read_network as read_network
from .formats.networkx_graphs import from_networkx as from_networkx, to_networkx as to_networkx
from .methods.solving import solve as solve
from .model import Link as Link, Network as Network, Node as Node, Rating as Rating
