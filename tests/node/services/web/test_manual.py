import re


def test_the_node_serves_its_manual_with_its_pictures_and_nothing_else(rig):
    status, contents, headers = rig.node.request("GET", "/manual/")
    assert (status, headers["Content-Type"]) == (200, "text/html")
    assert b'href="reference/wiring.md"' in contents
    wiring = rig.node.request("GET", "/manual/reference/wiring.md")[1].decode()
    assert "<title>Wiring · pixelnode</title>" in wiring
    picture = re.search(r'src="\.\./(pictures/[^"]+\.svg)"', wiring)[1]
    assert rig.node.request("GET", f"/manual/{picture}")[2]["Content-Type"] == "image/svg+xml"

    for path in ("", "/gone.md", "/%2e%2e/README.md", "/..%2fserver.py", "//etc/passwd", "/%00", "/reference"):
        status, _, headers = rig.node.request("GET", f"/manual{path}")
        assert (status, headers["Location"]) == (302, "/manual/"), path
