"""What a narrator knows besides its event."""

from kmviz.views.marks import Mark
from kmviz.views.stage.drawing import Drawing, Item


class Setting:
    """The state of one iteration, kept up to date as its events are narrated."""

    def __init__(self, drawing: Drawing, number: int) -> None:
        self.drawing, self.projection = drawing, drawing.projection
        self.iteration = drawing.iteration(number)
        self.method = self.iteration.method
        #: Each center's place in the picture. `lkm` moves them as it goes.
        self.places: list[list[float]] = self.projection.apply(self.iteration.before).tolist()
        #: At the node being visited: the rivals not yet tested, and the candidates that are left.
        self.untested = self.remaining = 0
        self.node_marks: list[Mark] = []

    def item_of(self, row: int) -> Item:
        return self.drawing.item_of(self.iteration.number, row)
