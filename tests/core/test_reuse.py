import itertools

import pytest

from limbwright.core import reuse


@pytest.fixture
def ask(tmp_path, monkeypatch):
    """Each thing that has to be made is a new number."""
    monkeypatch.setenv("LIMBWRIGHT_CACHE", str(tmp_path / "kept"))
    numbers = itertools.count(1)
    return lambda *inputs, least=0.0: reuse.reused(inputs, lambda: next(numbers), least)


def test_only_the_same_inputs_and_code_find_a_thing_again(ask, monkeypatch):
    assert [ask("ab", b"c"), ask("ab", b"c"), ask("a", b"bc"), ask("ab", b"c")] == [1, 1, 2, 1]
    monkeypatch.setattr(reuse, "_makers", lambda: "another release")
    assert ask("ab", b"c") == 3


def test_what_is_quick_to_make_is_not_kept(ask):
    assert [ask("a", least=60), ask("a", least=60)] == [1, 2]


@pytest.mark.parametrize(
    "spoil", [lambda b: b[:-3], lambda b: b"", lambda b: b[:9] + b"?" + b[10:]]
)
def test_a_damaged_entry_is_made_again(ask, spoil):
    ask("a")
    (entry,) = reuse.folder().iterdir()
    entry.write_bytes(spoil(entry.read_bytes()))
    assert [ask("a"), ask("a")] == [2, 2]


@pytest.mark.parametrize("place", ["off", "/dev/null/kept"])
def test_it_does_without_a_folder(ask, monkeypatch, place):
    monkeypatch.setenv("LIMBWRIGHT_CACHE", place)
    assert [ask("a"), ask("a")] == [1, 2]


def test_the_folder_stays_within_its_size_and_spares_other_files(ask, monkeypatch):
    ask("first")
    (notes := reuse.folder() / "notes.txt").write_text("mine" * 100)
    monkeypatch.setattr(reuse, "MOST_BYTES", 100)
    for number in range(20):
        ask(str(number))
    assert 0 < sum(each.stat().st_size for each in reuse.folder().glob("*.kept")) <= 100
    assert notes.exists()
