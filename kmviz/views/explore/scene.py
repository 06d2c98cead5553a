"""The Explore page's scene: it also tells what the clusters are, and may show a `Plane`."""

from collections.abc import Callable
from typing import Any

from kmviz.engine.distances import SQUARED
from kmviz.engine.replay import Recording
from kmviz.views.colors import cluster_colors
from kmviz.views.exercises.worked import is_workable
from kmviz.views.explore.clusters import Clusters
from kmviz.views.explore.description import Description
from kmviz.views.explore.plane import Plane
from kmviz.views.explore.table import WorkedTable
from kmviz.views.projection import Projection
from kmviz.views.stage.payloads import Picture
from kmviz.views.stage.scene import Scene


class ExploreScene(Scene):
    """Takes the keywords of `Scene`."""

    tells_seeding = True

    def __init__(
        self, trace: Recording, view: Projection | Plane, description: Description, **more: Any
    ) -> None:
        self.description = description
        self.plane = view if isinstance(view, Plane) else None
        if isinstance(view, Plane):
            # The last plane sets the colors and the frame, so they hold while the plane turns.
            last = Plane(view.centers).projection(trace)
            places = last.apply(trace.points[:: 1 + len(trace.points) // 2_000])
            more["frame"] = [places.min(axis=0), places.max(axis=0)]
            more["colors"] = cluster_colors(last.apply(trace.result.centers))
            view = view.projection(trace)
        naming = description.naming
        super().__init__(trace, view, names=naming.names, scaling=naming.scaling, **more)
        self.clusters = Clusters(self.outline, description)

    def _picture(self) -> Picture:
        picture, squared = super()._picture(), self.trace.distance is SQUARED
        picture["groupings"] = self.description.groupings
        picture["worked"] = is_workable(self.trace)
        if self.plane:
            frames = self.plane.frames(self.trace, self.outline.centers)
            picture["plane"] = {"centers": self.plane.centers, "frames": frames}
            caption = self.plane.caption(self.trace.k, exact=squared)
            picture["caption"] = f"{picture['caption']} {caption}".strip()
        elif (
            "cells" in picture["hidden"]
            and self.projection.dims == 2
            and self.trace.k > 1
            and squared
        ):
            picture["caption"] += " Under Show, the plane through centers has exact ones."
        return picture

    def _hidden(self) -> dict[str, str]:
        hidden = super()._hidden()
        if self.plane and self.trace.distance is SQUARED:
            del hidden["cells"]
            hidden["band"] = "The band is drawn only when all of the columns are shown."
        return hidden

    @property
    def answers(self) -> dict[str, Callable[..., Any]]:
        view = self.clusters
        methods = (view.profiles, view.members, view.silhouette, view.against, view.parallel)
        table = WorkedTable(self.outline)
        named = (*methods, table.worked, table.worked_file)
        return super().answers | {method.__name__: method for method in named}
