from node.app.uploads import LONGEST_BATCH_S, WINDOW_S, Uploads


def opened():
    (uploads := Uploads()).set_window(True, 0)
    return uploads


def test_a_batch_that_has_begun_outlasts_the_window_but_not_for_ever():
    uploads, now = opened(), 590
    while uploads.window_s(now):
        uploads.keep_open(now, now + 800)
        now += 800 + WINDOW_S - 1
    assert LONGEST_BATCH_S <= now < LONGEST_BATCH_S + 800 + WINDOW_S


def test_a_file_does_not_reopen_a_window_that_was_closed_or_over():
    closed, over = opened(), opened()
    closed.set_window(False, 20)
    closed.keep_open(10, 30)
    over.keep_open(WINDOW_S + 1, WINDOW_S + 2)
    assert closed.window_s(30) == over.window_s(WINDOW_S + 2) == 0
