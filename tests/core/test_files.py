import pytest

from limbwright.core.errors import InputError
from limbwright.core.files import atomic_path, read_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_is_read_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "prótesis 1.toml"
    path.write_bytes(f"title = 'Prótesis'{line_end}x = 1{line_end}".encode(encoding))
    assert read_text(path, "study") == "title = 'Prótesis'\nx = 1\n"


def test_a_file_over_the_limit_is_refused(tmp_path):
    path = tmp_path / "large"
    path.write_bytes(b"x" * (2 << 20))
    with pytest.raises(InputError, match="the limit is 1 MiB"):
        read_text(path, "study", limit=1 << 20)


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as scratch:
        scratch.write_text("ne")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
