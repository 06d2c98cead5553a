from kmviz.ui.server.files import edition


def test_the_players_address_changes_with_any_file_and_with_nothing_else(tmp_path):
    def edition_of(name, files):
        for path, text in files.items():
            (tmp_path / name / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name / path).write_text(text)
        return edition(tmp_path / name)

    files = {"a.js": "1", "stage/b.css": "2"}
    edited, moved = files | {"stage/b.css": "3"}, {"a.js": "1", "draw/b.css": "2"}
    assert edition_of("first", files) == edition_of("copy", files)
    assert len({edition_of(*each) for each in zip("abc", (files, edited, moved), strict=True)}) == 3
