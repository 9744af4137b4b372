"""Each driver against exact bytes from its instrument's manuals. No emulator takes part."""

import math

import pytest
from pytest import approx  # noqa: PT013

from instruments.clock import Clock
from instruments.errors import Halt, InstrumentError
from tests.instruments.support import frame, impatient, inputs, scripted, tcp

IDN = (b"*IDN?\n", b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n")
NO_ERROR = (b"SYST:ERR?\n", b'+0,"No error"\n')


def test_the_tests_own_checksum_gives_the_published_frames():
    assert frame("F0 03 00 00 00 02").hex(" ") == "f0 03 00 00 00 02 d1 2a"
    assert frame("01 06 00 00 04 7F").hex(" ") == "01 06 00 00 04 7f ca ea"


@pytest.mark.parametrize(
    "way",
    [
        {"serial": True},
        {},
        {"address": "TCPIP::{host}::{port}::SOCKET"},
        {"serial": True, "address": "ASRL{}::INSTR"},
    ],
)
def test_a_keysight_is_configured_in_the_right_order_and_sweeps_upwards(way):
    commands = [
        *(b"*CLS\n", b"CONF:FREQ (@102)\n", b"CONF:VOLT:DC 10,(@101)\n", b"CONF:TOT READ,(@203)\n"),
        *(
            b"FREQ:RANG:LOW 3,(@102)\n",
            b"INP:IMP:AUTO ON,(@101)\n",
            b"FREQ:APER 1,(@102)\n",
            b"ROUT:SCAN (@101,102)\n",
        ),
    ]
    readings = [
        (b"ROUT:SCAN?\n", b"#210(@101,102)\n"),
        (b"READ?\n", b"+4.27150000E-03,+1.32130000E-03\n"),
        (b"TOT:DATA? (@203)\n", b"1.32130000E+03\n"),
    ]
    script = [IDN, *((each, None) for each in commands), NO_ERROR, *readings]
    channels = inputs("frequency 102", "voltage 101", "totalizer 203")
    with scripted("keysight-34970a", script, commands=("FREQ:APER 1,(@102)",), **way) as driver:
        assert driver.identify() == "HEWLETT-PACKARD,34970A,0,13-2-2"
        driver.prepare(channels)
        assert driver.read(channels) == [1.3213e-3, 4.2715e-3, 1321.3]
        assert [driver.counter_bits(each) for each in channels] == [None, None, 26]


@pytest.mark.parametrize("answer", [b"+9.90000000E+37\n", b"-9.9E+37\n", b"9.91E+37\n"])
def test_an_overload_is_no_number(answer):
    with scripted("keysight-34970a", [(b"ROUT:SCAN?\n", b"#16(@101)\n"), (b"READ?\n", answer)]) as driver:
        assert math.isnan(driver.read(inputs("voltage 101"))[0])


def test_a_keysight_tells_of_a_refused_command_and_of_being_something_else():
    script = [
        (b"*CLS\n", None),
        (b"SOUR:VOLT 2.500,(@204)\n", None),
        (b"SYST:ERR?\n", b'-113,"Undefined header"\n'),
        (IDN[0], b"ACME,1,2,3\n"),
    ]
    with scripted("keysight-34970a", script) as driver:
        with pytest.raises(InstrumentError, match="Undefined header"):
            driver.set_output("204", 2.5)
        with pytest.raises(InstrumentError, match="not of the 34970A family"):
            driver.identify()


def test_a_generic_scpi_instrument_takes_its_queries_from_the_rig():
    script = [
        (b"*CLS\n", None),
        (b"UNIT PA\n", None),
        NO_ERROR,
        (b"MEAS?\n", b"1.5, -2E1\r\n"),
        (b"P?\n", b"1,5\n"),
    ]
    with scripted("scpi", script, commands=("UNIT PA",)) as driver:
        driver.prepare([])
        assert driver.read(inputs("MEAS? #2", "MEAS? #1")) == [-20, 1.5]
        with pytest.raises(InstrumentError, match="answers '1,5'"):  # A decimal comma is not read as 1.
            driver.read(inputs("P?"))


AIR = inputs("temperature", "pressure", "humidity")
HEALTHY = (b"ERRS\r", b"ERRS\r\nNo errors\r\n>")


@pytest.mark.parametrize(
    ("line", "values"),
    [
        (b"SEND\r\nP= 1013.2 hPa T= 31.1 'C RH= 38.3 %RH\r\n>", [31.1, 1013.2, 38.3]),
        (b"P= 29.92 inHg T= 68.0 'F RH=  8.3 %RH Td= 2.0 'F\r\n>", [20, 1013.21, 8.3]),
        (b"P= 1013.2 hPa T=-11.1 'C RH= **.* %RH\r\n>", [-11.1, 1013.2, math.nan]),
        (b">RH= 14.98%RH\tT= 74.68'F P=14.696psi\r\n>", [23.711, 1013.25, 14.98]),
        (b"P1=990.0hPaP=101325PaT=-4.0'FRH=38.3%RHTd=1.0'F\r>", [-20, 1013.25, 38.3]),
        (b"P= 10332.3 mmH2O T=*****'C RH= 38.3 %RH 0000 A7\r\n>", [math.nan, 1013.25, 38.3]),
        (b"P= 406.782 inH2O T= ***.* *** RH= 38.3 %RH\r\n>", [math.nan, 1013.25, 38.3]),
    ],
)
def test_a_ptu300s_line_is_read_by_its_labels_and_units(line, values):
    with scripted("vaisala-ptu300", [(b"SEND\r", line), HEALTHY], serial=True) as driver:
        assert driver.read(AIR) == approx(values, abs=0.01, nan_ok=True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (b"RH= 14.98%RH T= 74.68'F", "not one P="),
        (b"P= 1013.2 T= 20.0 'C", "not one P="),
        (b"P= 1013,2 hPa", "not one P="),
        (b"P= 760.0 mmH T= 20.0 'C", "not one P="),  # Of mercury, or of water?
        (b"P= 1001.0 hPa P= 1013.2 hPa", "not one P="),
        (b"P= 1.0 bar", "too few digits"),
        (b"P= 29.9 inHg", "too few digits"),
    ],
)
def test_a_ptu300s_pressure_that_is_in_doubt_is_refused(line, message):
    script = [(b"SEND\r", line + b"\r\n>"), HEALTHY]
    with scripted("vaisala-ptu300", script) as driver, pytest.raises(InstrumentError, match=message):
        driver.read(inputs("pressure"))


def test_a_ptu300_is_named_and_its_errors_and_a_bare_line_are_told():
    script = [
        (b"S\rERRS\r", b"P= 1013.2 hPa\r\n>PASS\r\nNo errors\r\n>"),
        (b"?\rERRS\r", b"PTU300 / 5.10\r\nSerial number : H1234\r\n>No errors\r\n>"),
        (b"SEND\r", b"1013.2 31.1 38.3\r\n>"),
        HEALTHY,
        (b"S\rERRS\r", b"ERRS\r\nError: E2 Humidity sensor open circuit.\r\n>"),
    ]
    with scripted("vaisala-ptu300", script, serial=True) as driver:
        assert driver.identify() == "Vaisala PTU300, no. H1234"
        with pytest.raises(InstrumentError, match="FORM /"):
            driver.read(AIR)
        driver.link.timeout = 2
        with pytest.raises(InstrumentError, match="open circuit"):
            driver.prepare(AIR)


def test_a_ptu300_by_modbus_has_the_low_word_first_and_1_for_no_errors():
    healthy = (frame("F0 03 02 00 00 01"), frame("F0 03 02 00 01"))
    available = (frame("F0 03 02 01 00 01"), healthy[1])
    humidity = bytes.fromhex("F0 03 00 00 00 02 D1 2A")
    script = [
        *(healthy, available),
        (frame("F0 03 00 02 00 02"), frame("F0 03 04 E6 66 C2 F6")),
        (frame("F0 03 00 2A 00 02"), frame("F0 03 04 50 00 44 7D")),
        (humidity, frame("F0 03 04 7A E1 41 F4")),
        *(healthy, available),
        (humidity, frame("F0 03 04 00 00 7F C0")),
        (healthy[0], frame("F0 03 02 00 00")),
        (frame("F0 03 02 03 00 02"), frame("F0 03 04 00 04 00 00")),
    ]
    with scripted("vaisala-ptu300-modbus", script, serial=True) as driver:
        assert driver.read(AIR) == approx([-123.45, 1013.25, 30.56])
        assert math.isnan(driver.read(inputs("humidity"))[0])
        with pytest.raises(InstrumentError, match="errors 0x4"):
            driver.read(AIR)


def written(address, words):
    return f"10 {address:04X} 0002 04 {words}", f"10 {address:04X} 0002"


def asked(address, words):
    return f"03 {address:04X} 0002", f"03 04 {words}"


def test_a_labjack_has_the_high_word_first_and_counts_on_dio18():
    script = tcp(
        *(asked(55100, "0011 2233"), asked(60000, "40E0 0000"), asked(60028, "0000 0009")),
        *(written(40004, "4120 0000"), ("06 A02A 0003",) * 2),
        *(written(44036, "0000 0000"), written(44136, "0000 0007"), written(44036, "0000 0001")),
        *(asked(4, "4020 0000"), asked(44036, "0000 0001"), asked(3036, "FFFF FFFE")),
        *(
            asked(4, "4121 999A"),
            asked(44036, "0000 0000"),
            written(1000, "4020 0000"),
            asked(55100, "2233 0011"),
        ),
    )
    channels = inputs("AIN2-AIN3", "DIO18")
    with scripted("labjack-t7", script) as driver:
        assert driver.identify() == "LabJack T7, no. 9"
        driver.prepare(channels)
        assert driver.read(channels) == [2.5, 2**32 - 2]
        assert math.isnan(driver.read(channels[:1])[0])  # It clips at 10.1 V.
        with pytest.raises(InstrumentError, match="counter on DIO18 is off"):
            driver.read(channels[1:])
        driver.set_output("DAC0", 2.5)
        with pytest.raises(InstrumentError, match="0x22330011"):
            driver.identify()


def test_a_labjacks_watchdog_is_written_only_where_it_differs():
    wanted = {61604: "0000 0005", 61610: "0000 0001", 61612: "4D45 4153"}
    wanted |= {61640: "0000 0001", 61642: "0000 0000", 61600: "0000 0001"}
    script = tcp(
        *(asked(61604, "0000 0000"), written(61600, "0000 0000")),
        *(written(*each) for each in wanted.items()),
        *(asked(*each) for each in 2 * [*wanted.items()]),
    )
    with scripted("labjack-t7", script) as driver:
        for _ in range(2):
            driver.arm_watchdog("DAC0", 0)


def test_a_generic_modbus_instrument_takes_its_registers_from_the_rig():
    script = tcp(
        ("04 1F00 0001", "04 02 CFC7"),
        asked(0x1F01, "E666 C2F6"),
        ("06 0005 0FA0",) * 2,
        ("03 0009 0001", "83 02"),
    )
    with scripted("modbus", script, word_order="low-first") as driver:
        assert driver.read(inputs("input 7936 int16", "holding 7937 float32")) == approx([-12345, -123.45])
        driver.set_output("holding 5 uint16", 3999.7)
        with pytest.raises(InstrumentError, match="address 9: illegal address"):
            driver.read(inputs("holding 9 uint16"))


def status(word):
    return frame("01 03 0003 0001"), frame(f"01 03 02 {word}")


def write(address, word):
    return (frame(f"01 06 {address:04X} {word}"),) * 2


def register(address, word):
    return frame(f"01 03 {address:04X} 0001"), frame(f"01 03 02 {word}")


def state(word, speed="0000"):
    return status(word), register(4, speed)


def test_an_abb_drive_is_reset_started_by_stages_and_fed_by_writes():
    run = (bytes.fromhex("01 06 00 00 04 7F CA EA"),) * 2
    stop = (write(0, "047E"), write(1, "0000"))
    script = [
        *(status("1238"), register(400, "6681"), register(400, "6681")),
        *(write(0, "0476"), write(0, "04F6"), write(0, "0476"), write(0, "0476"), status("1270")),
        *(*state("1270"), write(1, "2710"), write(0, "0476"), *state("1270"), write(0, "0476")),
        *(*state("1231"), write(0, "0477"), *state("1233"), run, *state("1237"), run),
        *(*state("1337", "2710"), run, *state("1238"), register(400, "2310")),
        *(*stop, *state("1238"), *stop, *state("1037")),
    ]
    with scripted("abb", script, serial=True) as driver:
        assert driver.reset_own_trip() == []
        assert [driver.turn(0.5).speed for _ in range(6)] == [0, 0, 0, 0, 0, 0.5]
        with pytest.raises(Halt, match="has a fault, 2310"):
            driver.turn(0.5)
        assert driver.stop().released
        with pytest.raises(InstrumentError, match="local control"):
            driver.stop()


def test_the_limited_profile_has_its_own_words():
    words = ("0006", "0007", "000F", "002F", "006F")
    script = [
        status("0231"),
        write(1, "4E20"),
        *(e for word in words for e in (write(0, word), status("0233"))),
    ]
    script = [*script[:-1], write(0, "0006"), write(1, "0000"), script[0]]
    with scripted("abb-limited", script, serial=True, options={"read_parameters": False}) as driver:
        for _ in words:
            driver.turn(1)
        assert driver.stop().speed is None


def gill(fields):
    ones = [sum(byte >> bit & 1 for byte in fields.encode()) for bit in range(8)]
    return f"\x02{fields}\x03{sum(count % 2 << bit for bit, count in enumerate(ones)):02X}\r\n".encode()


class SetClock(Clock):
    time = 0

    def now(self):
        return self.time


@pytest.mark.parametrize(
    ("name", "line", "speed"),
    [
        ("gill", b"\x02Q,229,002.74,M,00,\x0316\r\n", 2.74),
        ("gill", b"WINDSONIC (Gill Instruments)\r\x02Q,160,000.05,M,00,\x031C\r", 0.05),
        ("gill", b"\x02Q,,000.04,M,00,\x032A\r\n", 0.04),
        ("gill", b"\x02Q,229,002.74,N,00,\x0315\r\n", 2.74 * 0.514444),
        ("gill", b"\x02Q,,,M,04,\x0334\r\n", math.nan),
        ("gill", b"\x02Q,999,999.99,M,04,\x031A\r\n", math.nan),
        ("gill", gill("A,121,000.08,M,+344.66,+021.76,00,"), 0.08),
        ("gill", gill("A,121,010.08,M,+344.66,60,"), 10.08),
        ("gill", gill("A,121,036.00,K,60,"), 10),
        ("gill", gill("A,,,M,,,04,"), math.nan),
        ("gill", gill("A,121,010.08,M,+344.66,+021.76,08,"), math.nan),
        ("gill", gill("A,999,9999.9,F,00,"), math.nan),
        ("nmea", b"$IIMWV,120,R,002.10,M,60*57\r", 2.1),  # 10, with A's 41 taken out, and 36 and 30 put in
        ("nmea", b"$IIMWV,120,R,002.10,M,A*10\r\n", 2.1),
        ("nmea", b"010.00,M,A*06\r\n$WIMWV,180,R,010.00,M,A*06\r\n$WIMWV,180,R,01", 10),
        ("nmea", b"$IIMWV,,R,,M,V*29\r\n", math.nan),
    ],
)
def test_a_sonics_line(name, line, speed):
    with scripted(name, [], serial=True) as driver, driver.link.exchange():
        driver.script.say(line)
        assert driver.read(inputs("speed")) == approx([speed], rel=1e-5, nan_ok=True)


def test_a_line_with_a_bad_checksum_is_dropped_and_the_last_good_one_is_held_only_briefly():
    clock = SetClock()
    with scripted("nmea", [], serial=True, clock=clock) as driver, driver.link.exchange():
        for clock.time, line in enumerate(
            [b"$WIMWV,180,R,010.00,M,A*06\r\n", b"$IIMWV,120,R,002.10,M,A*5D\r\n"]
        ):
            driver.script.say(line)
            assert driver.read(inputs("speed")) == [10]
        clock.time = 3
        with impatient(driver), pytest.raises(InstrumentError, match="checksum"):
            driver.read(inputs("speed"))
