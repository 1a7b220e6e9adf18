import pytest

from vlts.demo.sandbox.clause import faults_in

GOOD = {
    **{"alrtid": "03", "vno": "ML05A0012", "imei": "990000000000001"},
    **{"date": "28022026", "time": "000000", "lat": "25.569000", "latd": "N"},
    **{"lon": "91.883000", "lond": "E", "spd": "0.0", "loc": "Shillong", "rto": "ML05"},
    "state": "ML",
}
BAD = {
    "alrtid": ["3", "17", 3],
    "vno": ["ML05-A-12", "A" * 17],
    "imei": ["99000000000001"],
    "date": ["30022026", "20260228"],
    "time": ["240000", "1:2:33"],
    "lat": ["25.56900", "-25.569000", "90.000001", "25.5690000000"],
    "latd": ["E"],
    "lon": ["180.000001"],
    "lond": ["N"],
    "spd": ["1.25", "10000.0"],
    "loc": [" ", None],
    "rto": [""],
    "state": ["Meghalaya"],
    "oftyp": ["OS"],
}


@pytest.mark.parametrize(("key", "value"), [(key, one) for key in BAD for one in BAD[key]])
def test_the_sandbox_names_a_field_that_departs_from_the_clause(key, value):
    [fault] = faults_in("alerts", [GOOD, GOOD | {key: value}])
    assert fault.startswith(f"Object 2: {key} ")


def test_the_sandbox_takes_an_array_of_up_to_500():
    assert faults_in("alerts", [GOOD] * 500) == []
    assert all(faults_in("alerts", body) for body in ([GOOD] * 501, [], GOOD, None, ["text"]))
