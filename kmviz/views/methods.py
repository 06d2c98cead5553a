"""What each method is called on screen, and its pseudocode.

A line of pseudocode is written "name | text". Steps and events light a line by its name, and the
text's indentation, two spaces a level, is kept.
"""

import re
from dataclasses import dataclass
from textwrap import dedent
from typing import TypedDict


class CodeLine(TypedDict):
    name: str
    depth: int
    text: str


@dataclass(frozen=True)
class Script:
    title: str
    #: One sentence for the sidebar.
    summary: str
    code: str
    #: It walks the kd-tree over the points.
    on_tree: bool = False

    def lines(self) -> list[CodeLine]:
        rows = (line.split("| ", 1) for line in dedent(self.code).strip().splitlines())
        return [
            {
                "name": name.strip(),
                "depth": (len(text) - len(text.lstrip())) // 2,
                "text": text.strip(),
            }
            for name, text in rows
        ]


SCRIPTS: dict[str, Script] = {
    "lloyd": Script(
        "Lloyd",
        "The textbook's k-means: every point is compared with every center.",
        """
        start   | choose k starting centers
        loop    | repeat until no point changes cluster:
        assign  |   for each point:
        measure |     measure its distance to every center,
        measure |     and give it to the nearest
        move    |   move each center to the mean of its points
        """,
    ),
    "blacklist": Script(
        "Blacklisting",
        "The usual k-means with less work: it rules out far centers for a whole box of points.",
        """
        start   | choose k starting centers
        loop    | repeat until no point changes cluster:
        assign  |   visit the box around all the points:
        visit   |     the champion is the center nearest the box
        test    |     blacklist centers that are always farther
        own     |     one center left? it gets all the box's points
        scan    |     few points? give each its nearest center
        descend |     otherwise, repeat on each half of the box
        move    |   move each center to the mean of its points
        """,
        on_tree=True,
    ),
    "filter": Script(
        "Filtering",
        "As blacklisting, but the champion is nearest the box's middle (Kanungo et al.).",
        """
        start   | choose k starting centers
        loop    | repeat until no point changes cluster:
        assign  |   visit the box around all the points:
        visit   |     the champion is nearest the box's middle
        test    |     blacklist centers that are always farther
        own     |     one center left? it gets all the box's points
        scan    |     few points? give each its nearest center
        descend |     otherwise, repeat on each half of the box
        move    |   move each center to the mean of its points
        """,
        on_tree=True,
    ),
    "ownership": Script(
        "Ownership",
        "A box goes to a center that beats all others in it. Nothing else is remembered.",
        """
        start   | choose k starting centers
        loop    | repeat until no point changes cluster:
        assign  |   visit the box around all the points:
        visit   |     the champion is the center nearest the box
        test    |     test it against every other center
        own     |     beats them all? it owns the whole box
        scan    |     few points? give each its nearest center
        descend |     else visit both halves with all k again
        move    |   move each center to the mean of its points
        """,
        on_tree=True,
    ),
    "kd-centers": Script(
        "kd-tree of centers",
        "Each point finds its nearest center by searching a small tree of the centers.",
        """
        start   | choose k starting centers
        loop    | repeat until no point changes cluster:
        build   |   build a kd-tree over the centers
        assign  |   for each point:
        search  |     search the tree, nearer half first,
        search  |     skipping boxes beyond the best so far
        move    |   move each center to the mean of its points
        """,
    ),
    "hamerly": Script(
        "Hamerly",
        "Two distance bounds for each point show that most cannot have changed cluster.",
        """
        start   | choose k starting centers
        loop    | repeat until no point changes cluster:
        assign  |   for each point:
        loosen  |     loosen its bounds by the centers' moves
        skip    |     upper < lower? it keeps its center
        measure |     else measure all, and reset the bounds
        move    |   move each center to the mean of its points
        """,
    ),
    "yinyang": Script(
        "Yinyang",
        "A distance bound for each group of centers shows which few groups a point must search.",
        """
        start   | choose k starting centers, and group them
        loop    | repeat until no point changes cluster:
        assign  |   for each point:
        loosen  |     loosen its bounds by the centers' moves
        skip    |     upper < every lower? it keeps its center
        tighten |     else measure its own center, for upper
        search  |     search each group with lower ≤ upper
        move    |   move each center to the mean of its points
        """,
    ),
    "approximate": Script(
        "Approximate",
        "Blacklisting that gives up on small boxes and shares them out. Not exact.",
        """
        start   | choose k starting centers
        loop    | repeat until nothing changes:
        assign  |   visit the box around all the points:
        visit   |     the champion is the center nearest the box
        test    |     blacklist centers that are always farther
        own     |     one center left? it gets all the box's points
        share   |     a small, sparse box? share it out evenly
        scan    |     cannot be cut? measure each point
        descend |     otherwise, repeat on each half of the box
        move    |   move each center to the mean of its share
        """,
        on_tree=True,
    ),
    "lkm": Script(
        "LKM (local search)",
        "Moves one point at a time if the cost then falls. It can improve on Lloyd's end.",
        """
        start  | give each point to its nearest center
        loop   | repeat until no point moves:
        assign |   for each point x, in a cluster of size a:
        weigh  |     leaving saves a/(a − 1) × its distance²
        weigh  |     joining size b costs b/(b + 1) × distance²
        moves  |     if the cheapest join is below the saving,
        moves  |       move x, and both centers at once
        """,
    ),
    "a-km": Script(
        "A-KM (subclusters)",
        "BIRCH sums the points up as small subclusters, and Lloyd moves those whole.",
        """
        start   | sum the points up as subclusters (BIRCH)
        start   | choose k starting centers
        loop    | repeat until no subcluster changes cluster:
        assign  |   for each subcluster:
        measure |     give it whole to the nearest center
        move    |   move each center to the weighted mean
        """,
    ),
    "a-lkm": Script(
        "A-LKM (subclusters)",
        "BIRCH sums the points up as small subclusters, and LKM moves those whole.",
        """
        start  | give each subcluster to its nearest center
        loop   | repeat until no subcluster moves:
        assign |   for each, of weight u, in a cluster of size a:
        weigh  |     leaving saves a/(a − u) × its distance²
        weigh  |     joining size b costs b/(b + u) × distance²
        moves  |     if the cheapest join is below the saving,
        moves  |       move it whole, and both centers at once
        """,
    ),
    "k-medians": Script(
        "k-medians",
        "Lloyd's two steps with Manhattan distance and medians. Far points pull less.",
        """
        start   | choose k starting centers
        loop    | repeat until no point changes cluster:
        assign  |   for each point:
        measure |     add up |Δx| + |Δy| + … to every center,
        measure |     and give it to the nearest
        move    |   move each center to its points' median
        """,
    ),
}

#: Not a method: the replay of the tree being built.
TREE_BUILDING = Script(
    "Building the kd-tree",
    "",
    """
    root  | put all points in one box
    loop  | while a box holds more than a leaf may:
    cut   |   cut it in two by the split rule
    store |   store each half's bounds, count and sum
    """,
    on_tree=True,
)

STARTS = {
    "random-points": "Random points",
    "k-means++": "k-means++",
    "plain-k-means++": "k-means++, the textbook's",
    "random-partition": "Random partition",
    "farthest-first": "Farthest first",
}

SPLITS = {"sliding-midpoint": "Sliding midpoint", "median": "Median", "bbd": "Balanced boxes (BBD)"}


#: The menu of methods, in groups. The commonest come first. An exact one makes Lloyd's run.
_GROUPS = {
    "": ("lloyd", "blacklist", "hamerly", "k-medians"),
    " · exact": ("filter", "ownership", "kd-centers", "yinyang", "auto"),
    " · other result": ("lkm", "approximate", "a-km", "a-lkm"),
}
TITLES = {name: script.title for name, script in SCRIPTS.items()} | {"auto": "Fastest exact"}
MENU = {
    name: TITLES[name].partition(" (")[0] + group
    for group, names in _GROUPS.items()
    for name in names
}
# A method that no group lists is offered last.
MENU |= {name: title for name, title in TITLES.items() if name not in MENU}


def short_title(name: str) -> str:
    """A method's title without its gloss in parentheses. Any other name stays as it is."""
    return SCRIPTS[name].title.partition(" (")[0] if name in SCRIPTS else name


def titled_reason(reason: str) -> str:
    """Why no bound holds. The engine ends on a method's name in the API: give its title."""
    return re.sub(r"(?<=not for )[\w-]+", lambda found: short_title(found[0]), reason)
