import errno
from pathlib import Path

import pytest

from uwlla.io.locks import claim, sole_writer
from uwlla.io.writing import write_atomically


def test_a_lock_has_one_holder_at_a_time():
    with claim(Path("locks/a.lock"), wait=False) as first, claim(Path("locks/a.lock"), wait=False) as second:
        assert first and not second
    with claim(Path("locks/a.lock"), wait=False) as third:
        assert third
        assert [path.name for path in Path("locks").iterdir()] == ["a.lock"]


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_grants_every_claim(monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with claim(Path("a.lock"), wait=False) as first, claim(Path("a.lock"), wait=False) as second:
        assert first and second
        with claim(Path("a.lock"), wait=True) as third:
            assert third


def test_a_lock_file_that_cannot_be_opened_grants_the_claim():
    Path("a.lock").mkdir()
    with claim(Path("a.lock"), wait=False) as is_ours:
        assert is_ours


def test_a_writer_locks_a_file_because_nfs_shares_no_lock_of_a_folder():
    with sole_writer(Path("people.npz")), claim(Path(".people.npz.lock"), wait=False) as is_free:
        assert not is_free


def test_replacing_a_file_that_a_reader_holds_is_tried_again(monkeypatch):
    refusals, replace = [PermissionError(), PermissionError()], Path.replace

    def as_on_windows(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    write_atomically(Path("a.txt"), "new")
    assert Path("a.txt").read_text() == "new"
