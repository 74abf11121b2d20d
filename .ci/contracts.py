"""An import-linter contract that finds the tabs by itself, so that a new one is covered at once."""

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, output

_SHELL = ("report", "shell", "figures", "widgets")
_WORDS_AND_FILES = ("relibench.domain.results", "relibench.domain.tables")


def _rules(graph: ImportGraph) -> list[tuple[str, str]]:
    """Pairs of packages or modules, of which the first may not import the second, even indirectly."""
    keys = [name.split(".")[2] for name in graph.find_matching_modules("relibench.domain.*.section")]
    rules = []
    for key in keys:
        domain, gui = f"relibench.domain.{key}", f"relibench.gui.{key}"
        for other in set(keys) - {key}:
            rules += [(domain, f"relibench.domain.{other}"), (gui, f"relibench.gui.{other}")]
        rules += [(f"relibench.gui.{shared}", gui) for shared in _SHELL]
        for room in ("model", "methods", "engine"):
            outer = (f"{domain}.reports", f"{domain}.formats", *_WORDS_AND_FILES)
            rules += [(f"{domain}.{room}", name) for name in outer]
        rules.append((f"{domain}.engine", f"{domain}.methods"))
    return [rule for rule in rules if graph.modules.issuperset(rule)]


class TabsContract(Contract):
    def check(self, graph: ImportGraph, verbose: bool) -> ContractCheck:
        chains = [
            chain
            for importer, imported in _rules(graph)
            for chain in sorted(graph.find_shortest_chains(importer, imported))
        ]
        return ContractCheck(kept=not chains, metadata={"chains": chains})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for chain in check.metadata["chains"]:
            output.print_error(" -> ".join(chain), bold=False)
