"""Output is whole or absent, and destroys nothing of the user's."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tusou.errors import InputError
from tusou.tables import check_output_folder, output_file, output_folder
from tusou.tables.manifest import MANIFEST, describe


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def save(folder, files, **options):
    with output_folder(folder, **options) as staging:
        put(staging, files)


def save_file(path, text):
    with output_file(path) as staging:
        staging.write_text(text)


def found(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_stale_files_go_and_all_others_stay(tmp_path):
    out = tmp_path / "new/run"
    save(out, {"a": "1", "old/b": "1", "edited": "1"})
    put(out, {"notes": "mine", "edited": "mine"})
    save(out, {"other": "1"}, kind="instance")
    save_file(out / "model", "1")
    save(out, {"a": "2"})
    assert found(out) == {"a": "2", "notes": "mine", "edited": "mine", "other": "1", "model": "1"}
    assert not (out / "old").exists()


@pytest.mark.parametrize("earlier", [{}, {"a": "1"}])
def test_a_failure_while_writing_changes_nothing(tmp_path, earlier):
    out = tmp_path / "run"
    if earlier:
        save(out, earlier)
    with pytest.raises(KeyboardInterrupt), output_folder(out) as staging:
        put(staging, {"a": "2"})
        raise KeyboardInterrupt
    assert found(tmp_path) == {f"run/{name}": text for name, text in earlier.items()}
    assert out.exists() == bool(earlier)


@pytest.mark.parametrize("step", range(2, 7))
def test_a_failure_while_swapping_is_undone(tmp_path, monkeypatch, step):
    earlier = {"a": "1", "b": "1", "c": "1"}
    save(tmp_path, earlier)
    calls, replace = [], Path.replace

    def failing(source, target):
        calls.append(source)
        if len(calls) == step:
            raise OSError("disk failure")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(OSError, match="disk failure"):
        save(tmp_path, {"a": "2", "b": "2"})
    assert found(tmp_path) == earlier
    save(tmp_path, {"a": "3"})
    assert found(tmp_path) == {"a": "3"}


@pytest.mark.parametrize("name", ["schedule.csv", "summary.json/x", "instance", "instance/trips.csv"])
def test_a_users_file_in_the_way_is_found_early(tmp_path, name):
    put(tmp_path, {name: "mine"})
    with pytest.raises(InputError, match="not written by TUSOU"):
        check_output_folder(tmp_path)


def test_an_edited_file_is_the_users_and_late_output_is_not_lost(tmp_path):
    save(tmp_path, {"a": "1", "b": "1"})
    check_output_folder(tmp_path)
    put(tmp_path, {"a": "mine"})
    with pytest.raises(InputError, match="has been changed"):
        check_output_folder(tmp_path)
    with pytest.raises(InputError, match="the new output is in"):
        save(tmp_path, {"a": "2", "b": "2"})
    (rescue,) = tmp_path.glob("unsaved-*")
    assert found(tmp_path) == {"a": "mine", "b": "1", f"{rescue.name}/a": "2", f"{rescue.name}/b": "2"}


def test_one_kind_of_output_does_not_replace_another(tmp_path):
    save(tmp_path, {"a": "1"})
    with pytest.raises(InputError, match="belongs to an earlier run"):
        save(tmp_path, {"a": "2"}, kind="certification", names=["a"])
    assert found(tmp_path) == {"a": "1"}


def test_nothing_outside_the_folder_is_touched(tmp_path):
    out = tmp_path / "run"
    put(tmp_path, {"elsewhere/a": "1"})
    save(out, {"b": "1"})
    (out / "link").symlink_to(tmp_path / "elsewhere")
    digest = describe(tmp_path, "elsewhere/a", "run").sha256
    names = ["../elsewhere/a", "link/a", str(tmp_path / "elsewhere/a")]
    files = [{"path": name, "kind": "run", "sha256": digest} for name in names]
    (out / MANIFEST).write_text(json.dumps({"format_version": 1, "files": files}))
    save(out, {"c": "2"})
    with pytest.raises(InputError):
        save(out, {"link/a": "2"}, names=["link/a"])
    assert found(tmp_path / "elsewhere") == {"a": "1"}


def test_single_files(tmp_path):
    put(tmp_path, {"mine": "mine", "empty": "", "folder/x": "mine"})
    for name in ("a", "a", "empty"):
        save_file(tmp_path / name, "1")
    for name in ("mine", "folder", "mine/below"):
        with pytest.raises(InputError):
            save_file(tmp_path / name, "1")
    assert found(tmp_path) == {"mine": "mine", "a": "1", "empty": "1", "folder/x": "mine"}


def test_a_page_drawn_again_stays_part_of_its_run(tmp_path):
    save(tmp_path, {"a": "1", "page": "1"})
    save_file(tmp_path / "page", "2")
    assert found(tmp_path) == {"a": "1", "page": "2"}
    save(tmp_path, {"a": "3"})
    assert found(tmp_path) == {"a": "3"}


def test_writers_at_once_never_mix(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: save(tmp_path / "run", dict.fromkeys("abc", str(n))), range(20)))
    assert len(found(tmp_path)) == 3
    assert len(set(found(tmp_path).values())) == 1
