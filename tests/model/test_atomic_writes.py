import errno

import pytest

from wristhar import WristharError
from wristhar.files import atomic_writer, write_atomically


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left"), WristharError),
        (KeyboardInterrupt, KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path, failure, seen):
    path = tmp_path / "m.har"
    write_atomically(path, "earlier")
    with pytest.raises(seen), atomic_writer(path) as stream:
        stream.write(b"half")
        raise failure
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("m.har", "earlier")]


def test_a_path_below_a_file_is_refused(tmp_path):
    write_atomically(tmp_path / "file", "x")
    with pytest.raises(WristharError, match="cannot write in"):
        write_atomically(tmp_path / "file" / "m.har", "y")
