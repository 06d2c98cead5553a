"""The Images page's actions, and what is shown, saved and linked after them."""

import io
from functools import partial

import numpy as np
import pytest
from PIL import Image

import kmviz
from kmviz.data.images.frames import read_frames
from kmviz.imaging.palette_files import hex_code
from kmviz.state.explore.picture import scene_of
from kmviz.state.explore.state import ExploreState
from kmviz.state.images import actions
from kmviz.state.images.actions import IMAGES, choose, share_palette, upload_images
from kmviz.state.images.downloads import download, explore_run
from kmviz.state.images.jobs import run_of, typed_colors
from kmviz.state.images.state import ImagesState
from kmviz.state.tables import File
from kmviz.views.images.answers import scores
from kmviz.wording import byte_size
from tests.state.walks import pick, walk


def noise(seed):
    return np.random.default_rng(seed).integers(0, 256, (20, 24, 3), dtype=np.uint8) // (1 + seed)


def file_of(name, *frames):
    first, *others = map(Image.fromarray, frames)
    first.save(file := io.BytesIO(), "PNG", save_all=bool(others), append_images=others)
    return File.of(name, file.getvalue())


FILES = [file_of(f"{seed}.png", noise(seed)) for seed in range(3)]


def with_files(*files, **fields):
    return upload_images(ImagesState(**{"colors_k": 5, "blocks_k": 4} | fields), files)


def palette_of(state):
    return download(state, "hex").content.decode().split()


def random_action(rng, state):
    choices = {
        "image": [file.id for file in FILES],
        "mode": ["colors", "colors", "blocks", "segments"],
        state.k_field: [4, 6, 16],
        "dither": ["none", "ordered"],
        "space": ["srgb", "oklab"],
        "locked": ["", "#ff0000 oops"],
        "palette": ["", "black white"],
        "apply": [False, True],
        "bands": [(), (2, 0)],
        "refine": [False, True],
    }
    name = pick(rng, choices)
    others = tuple(file.id for file in FILES if file.id != state.image)[: rng.integers(3)]
    edits = [
        partial(actions.mark_region, region=[int(rng.integers(20)), 2, 5, 5]),
        actions.clear_regions,
        partial(actions.lock_color, code="#00ff00"),
        partial(actions.unlock_color, code="#00ff00"),
        partial(share_palette, others=others),
    ]
    return pick(rng, [partial(choose, name=name, value=pick(rng, choices[name])), pick(rng, edits)])


@pytest.mark.parametrize("seed", range(6))
def test_links_undo_and_downloads_hold_through_any_actions(seed):
    draw = partial(random_action, np.random.default_rng(seed))
    uploads_of = lambda state: ImagesState(uploads=state.uploads)  # noqa: E731
    for state in walk(IMAGES, with_files(*FILES), draw, 25, uploads_of):
        traced, saved = run_of(state).traced, download(state, "png")
        assert np.array_equal(
            kmviz.read_image(saved.content).colors(), traced.result.palette[traced.result.indices]
        )
        assert f"-{len(traced.order)}-" in saved.name


def test_a_set_has_one_palette_and_its_regions_whichever_image_is_on_view():
    state = actions.mark_region(with_files(*FILES), [0, 0, 2, 2])
    state = share_palette(state, (FILES[0].id, FILES[1].id))
    second = choose(state, "image", FILES[1].id)
    assert set(second.companions) == {FILES[0].id, FILES[2].id}
    assert palette_of(second) == palette_of(state) != palette_of(actions.clear_regions(state))
    assert choose(second, "image", FILES[2].id) == state
    outside = upload_images(state, [file_of("new.png", noise(7))])
    assert (outside.companions, outside.shared) == ((), state.shared)
    assert "0.png" in share_palette(outside, ("coffee",)).reply.dropped[0]


def test_a_mistyped_color_or_region_leaves_the_others_in_force():
    state = with_files(FILES[0], locked="#ff0000 #12 blue")
    assert palette_of(choose(state, "regions", "99,99,1,1; 1,2"))[:2] == ["#ff0000", "#0000ff"]
    assert "'#12' is not a color" in typed_colors(state.locked).errors[0]
    assert actions.unlock_color(state, "#0000ff").locked == "#ff0000 #12"


def test_a_region_counts_in_every_frame_and_the_scores_are_the_downloads():
    frames = [noise(3), noise(4)]
    frames[1][5, 5] = (0, 255, 0)
    state = actions.mark_region(with_files(file_of("two.png", *frames)), [5, 5, 1, 1])
    assert "#00ff00" in palette_of(state)
    saved, traced = download(state, "png").content, run_of(state).traced
    errors = np.array(read_frames(saved).pixels)[..., :3] - np.array(frames, float)
    shown = {label: value for label, value, _ in scores(traced, traced.last_step)}
    assert shown["PSNR"] == f"{10 * np.log10(255**2 / np.mean(errors**2)):.2f} dB"
    assert shown["PNG size"] == byte_size(len(saved))


@pytest.mark.parametrize(
    "fields",
    [
        {"locked": "#ffffff #102030"},
        {"converge": False, "start": "k-means++", "method": "lkm"},
        {"start": "random-points", "refine": True, "method": "hamerly"},
        {"mode": "segments", "position": 0.5},
        {"mode": "blocks", "side": 2},
    ],
    ids=str,
)
def test_explore_opens_the_same_run_with_the_legends_numbers(fields):
    state = with_files(FILES[0], **fields)
    explore = explore_run(ExploreState(), state)
    traced, trace = run_of(state).traced, scene_of(explore).trace
    assert [one.cost for one in trace.iterations] == pytest.approx(
        [one.cost for one in traced.trace.iterations]
    )
    # LKM takes the clusters in turn, so other numbers would give another run. It gets names.
    assert bool(explore.cluster_names) == ("method" in fields)
    numbers = [int(name.split()[0]) for name in explore.cluster_names] or range(trace.k)
    assert trace.result.centers == pytest.approx(traced.trace.result.centers[traced.order][numbers])


def test_a_link_and_its_image_give_the_edited_result():
    state = actions.lock_color(actions.mark_region(with_files(FILES[1]), [1, 1, 3, 3]), "#123456")
    link = IMAGES.link_of(state)
    waiting = IMAGES.open_link(IMAGES.blank, link.values)
    assert "cannot travel" in link.caveat
    assert "Upload it" in waiting.reply.notes[0]
    assert upload_images(waiting, [FILES[1]]) == state
    assert upload_images(waiting, [FILES[2]]).regions == ""


def test_a_palette_file_goes_into_the_field_and_a_bad_image_is_named():
    state = actions.upload_palette(with_files(FILES[0]), [File.of("two.hex", b"000000\nffffff")])
    assert state.palette == " ".join(map(hex_code, [(0, 0, 0), (255, 255, 255)]))
    again = upload_images(state, [File.of("notes.png", b"just text")])
    assert again == state
    assert again.reply.errors[0].startswith("notes.png: ")
