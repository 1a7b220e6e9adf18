import io
import json

import pytest

from tests.tracking.protocols.samples import EMERGENCY, IMEI, NORMAL, report
from vlts import decode

CAPTURE = b"\n".join([report(), NORMAL, EMERGENCY, b""])


@pytest.fixture
def run(tmp_path, capsys):
    def decoded(data):
        (tmp_path / "capture").write_bytes(data)
        assert decode.main([str(tmp_path / "capture")]) == 0
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    return decoded


def test_a_record_is_printed_with_the_interfaces_names(run, tmp_path):
    assert run(report()) == [
        {
            "file": str(tmp_path / "capture"),
            "kind": "position",
            "imei": IMEI,
            "time": "2025-03-09T06:07:08Z",
            "fix": True,
            "lat": 25.578773,
            "lon": 91.893254,
            "speed": 42.5,
            "heading": 181.25,
            "altitude": 1496.0,
            "satellites": 11,
            "ignition": True,
            "main_power": True,
            "emergency": False,
            "history": False,
            "event": "location",
        }
    ]


def test_zeros_for_time_and_position_are_null(run):
    (line,) = run(report(stamp="00000000,000000", position="0.0,N,0.0,E"))
    assert (line["time"], line["lat"], line["lon"]) == (None, None, None)


def test_standard_input_is_read_by_default(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"$WHAT,1,2*")))
    assert decode.main([]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "file": "-",
        "kind": "error",
        "imei": None,
        "reason": "The frame has no 15-digit IMEI.",
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_capture_saved_by_an_editor_reads_like_a_clean_one(run, encoding, line_end):
    assert run(CAPTURE.decode().replace("\n", line_end).encode(encoding)) == run(CAPTURE)


def test_the_http_head_of_a_posted_packet_is_passed_over(run):
    request = b"POST /data HTTP/1.1\r\nHost: vlts.example\r\n\r\nvltdata=" + NORMAL
    assert run(request * 2) == run(NORMAL) * 2


def test_a_missing_file_is_named_and_the_others_are_still_read(tmp_path, capsys):
    (tmp_path / "here").write_bytes(EMERGENCY)
    assert decode.main([str(tmp_path / "gone"), str(tmp_path / "here")]) == 1
    printed = capsys.readouterr()
    assert printed.err == f"vlts decode: {tmp_path / 'gone'}: No such file or directory\n"
    assert json.loads(printed.out)["kind"] == "emergency"


def test_a_capture_past_the_limit_is_refused(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(decode, "MAX_CAPTURE_BYTES", 2**20)
    (tmp_path / "big").write_bytes(bytes(2**20 + 1))
    assert decode.main([str(tmp_path / "big")]) == 1
    assert "larger than 1 MiB" in capsys.readouterr().err
