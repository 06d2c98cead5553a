"""How much a method had to do."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Work:
    """Effort in Kanungo's node-candidate pairs. Brute force spends n·k pairs per iteration."""

    pairs: int = 0
    #: Tree nodes visited.
    nodes: int = 0

    def __add__(self, other: "Work") -> "Work":
        return Work(self.pairs + other.pairs, self.nodes + other.nodes)
