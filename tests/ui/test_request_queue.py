import threading
import time

import pytest

from kmviz.ui.server.request_queue import RequestQueue


def test_turns_are_taken_one_at_a_time_and_in_order():
    queue, told = RequestQueue(1, 600), []

    def work(name):
        with queue.admitted():
            told.append(name)
            time.sleep(0.002)
            told.append(name)

    threads = [threading.Thread(target=work, args=(name,)) for name in range(8)]
    with queue.admitted():
        for count, thread in enumerate(threads, 1):
            thread.start()
            while len(queue._waiting) < count:
                time.sleep(0.001)
        assert told == []
    for thread in threads:
        thread.join()
    assert told == sorted([*range(8)] * 2)


def test_long_work_holds_nobody_up():
    queue, served = RequestQueue(1, 0.01), threading.Event()

    def work():
        with queue.admitted():
            served.set()

    with queue.admitted():
        threading.Thread(target=work).start()
        assert served.wait(60)


def test_a_failure_gives_up_its_turn():
    queue = RequestQueue(1, 600)
    for _ in range(2):
        with pytest.raises(ZeroDivisionError), queue.admitted():
            raise ZeroDivisionError
