"""What a worker raises reaches its caller."""

import pytest

from tusou.certifying.process_pool import map_in_processes


def test_answers_keep_their_order():
    assert list(map_in_processes(abs, range(0, -9, -1), 2)) == list(range(9))


def test_an_error_comes_with_the_workers_traceback():
    with pytest.raises(MemoryError) as caught:
        list(map_in_processes(bytearray, [1, 2**62], 1))
    assert "In a worker process" in caught.value.__notes__[0]
