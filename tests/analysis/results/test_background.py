import threading
import time

import pytest

from analysis.results.background import Background


def test_tasks_are_done_in_order_by_the_end():
    background, done = Background(), []
    for number in range(30):
        background.add(lambda number=number: (time.sleep(0.001), done.append(number)))
    background.close()
    assert done == list(range(30))


def test_a_failed_task_is_reported_and_no_later_one_is_done():
    background, done, all_added = Background(), [], threading.Event()

    def fail():
        all_added.wait()
        raise OSError("No space left")

    background.add(fail)
    background.add(lambda: done.append(1))
    all_added.set()
    with pytest.raises(OSError, match="No space"):
        background.finish()
    background.close()
    assert done == []
