"""Ultrasonic anemometers that send a line each second."""

from instruments.emulators.device import Device


def _checksum(text: str) -> str:
    total = 0
    for character in text:
        total ^= ord(character)
    return f"{total:02X}"


class Gill(Device):
    """Its attributes are the stored settings that the manuals allow, and its status."""

    status, line_end, fixed_field = "00", "\r\n", False
    long_line = False
    """A WindObserver's, with the speed of sound and the temperature."""
    _sent_at, _banner = 0.0, ""

    @property
    def has_failed(self) -> bool:
        return self.status in ("01", "02", "04")

    def restart(self) -> None:
        """As after a dip in its supply: a banner, and a pause."""
        self._banner = f"WINDSONIC (Gill Instruments Ltd){self.line_end}RS232 (CFG){self.line_end}"
        self._sent_at = self.tunnel.time + 1

    def tick(self) -> bytes:
        if self.tunnel.time - self._sent_at < 1:
            banner, self._banner = self._banner, ""
            return banner.encode()
        self._sent_at = self.tunnel.time // 1
        return (self.line(self.tunnel.sonic_reading) + self.line_end).encode()

    def line(self, speed: float) -> str:
        wind = f"{'' if speed < 0.05 and not self.fixed_field else 180},{speed:06.2f}"
        sound = f"+{331.3 + 0.606 * self.tunnel.celsius:06.2f},{self.tunnel.celsius:+07.2f},"
        if self.has_failed:
            wind, sound = ("999,999.99", "+999.99,+999.99,") if self.fixed_field else (",", ",,")
        fields = f"Q,{wind},M,{sound * self.long_line}{self.status},"
        return f"\x02{fields}\x03{_checksum(fields)}"


class Nmea(Gill):
    def line(self, speed: float) -> str:
        fields = "WIMWV,,R,,N,V" if self.has_failed else f"WIMWV,180,R,{speed * 3600 / 1852:06.2f},N,A"
        return f"${fields}*{_checksum(fields)}"
