import json

from node.cli import main
from tests.support.sequences import field, fseq, numbered


def test_it_describes_a_file(tmp_path, capsys):
    path, form = tmp_path / "a.fseq", {"media": "C:\\a\x1b[2J.mp3", "fields": field(b"FC", b"reboot")}
    path.write_bytes(fseq(numbered(100, 130), 250, ranges=[(50, 10), (3, 6)], **form))
    assert main(["sequence", str(path)]) == 0
    text = capsys.readouterr().out
    for words in "FSEQ 2.2, sparse, zstd in 19 blocks", "16: 4–9, 51–60", "0:32, 130 frames of 250 ms", "does not run":
        assert words in text
    assert "\x1b" not in text
    assert main(["sequence", str(path), "--json"]) == 0
    wanted = {"channels": 16, "frames": 130, "step_ms": 250, "ranges": [[4, 9], [51, 60]], "id": "1", "ok": True}
    assert json.loads(capsys.readouterr().out).items() >= wanted.items()


def test_a_damaged_file_fails_with_its_cause(tmp_path, capsys):
    (path := tmp_path / "a.fseq").write_bytes(fseq(numbered(100, 3), encode=lambda *_: b"junk" * 9))
    assert main(["sequence", str(path), "--json"]) == 1
    out, error = capsys.readouterr()
    assert (json.loads(out)["ok"], json.loads(out)["frames"]) == (False, 3)
    assert "a.fseq is damaged: the block at 0.0 s cannot be decoded." in error
    assert main(["sequence", str(tmp_path / "b.fseq")]) == 1
