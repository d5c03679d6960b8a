import time

from node.settings.plan import load
from outputs._native import Output
from outputs.thread import DeviceThread, Lane


def test_the_virtual_strip_shows_a_frame_through_the_chain_model_and_ends_black():
    plan = load(None).outputs[0]
    thread, output = DeviceThread(), Output(plan.encoder(plan.driver), [(0, 3072)], 1000)
    picture = bytearray(b"\xff\x00\xff" * 1024)
    output.show(picture)
    began = time.monotonic()
    thread.serve([Lane("test", plan.driver, output)])
    while not plan.driver.latched() and time.monotonic() < began + 20:
        time.sleep(0.002)
    assert time.monotonic() - began > 1024 * 24 * 1.2e-6, "it takes the wire's time"
    assert plan.driver.latched().rgb == picture
    thread.serve([])
    thread.join(20)
    assert plan.driver.latched().rgb == bytes(3072)
