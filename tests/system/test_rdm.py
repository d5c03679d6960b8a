"""OLA's own RDM tools find, read, name and address a node's outputs."""

from tests.support.rdm import UNIVERSE, controlled
from tests.support.reception import settings
from tests.support.waiting import wait_for


def test_ola_finds_each_output_and_reads_names_and_addresses_it(venue, tmp_path):
    text = settings(10, 200, keys="[inputs.artnet]\nallow_readdress = true\n")
    with controlled(venue, tmp_path, text) as (node, desk, uids):

        def ola(verb, uid, *words):
            return desk.run(f"ola_rdm_{verb}", "-u", UNIVERSE, "--uid", uid, *words)

        assert len(uids) == 2 and all(each.startswith("7ff0:") for each in uids)
        first, second = uids
        info = ola("get", second, "device_info")
        assert "DMX Footprint: 480" in info and "DMX Start Address: 31" in info and "Sensor Count: 2" in info
        assert "out0" in ola("get", first, "device_label")
        assert "Frame rate" in ola("get", first, "sensor_definition", 1)
        ola("set", first, "device_label", "Left arch")
        ola("set", first, "dmx_start_address", 101)
        assert "Left arch" in ola("get", first, "device_label")
        assert [ola("get", each, "dmx_start_address").split()[-1] for each in uids] == ["101", "31"]
        wait_for(lambda: "start_channel = 101" in node.file.read_text(), "the address to be saved")
