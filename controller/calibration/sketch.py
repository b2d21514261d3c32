"""The tank's sketch (ГОСТ 8.346, 11.2 в) as SVG: a side view to scale, with the lowered end at the left."""

from itertools import accumulate
from xml.etree.ElementTree import Element, SubElement, tostring

from calc.calibration.plan import shell_dm3
from calc.geometry.heads import Head, sphere_radius_mm
from calc.geometry.tank import Ring, Tank
from calc.message import Message, say
from config.protocols import Protocol
from config.protocols.geometric import GeometricProtocol
from config.protocols.volumetric import VolumetricProtocol
from controller.calibration.draft import Draft
from controller.calibration.forms import MARK
from controller.i18n import Translator

_WIDTH, _HEIGHT = 720, 400
_ROOM_WIDTH, _ROOM_HEIGHT, _FLOOR = 640, 255, 310
_NARROWEST_LABELLED = 56
_NECK_WIDTH_MM = 500


class _Sheet:
    """Takes millimetres from the front of the shell and from the tank's axis, and draws in pixels."""

    def __init__(self, tank: Tank, top_mm: float, _: Translator) -> None:
        self._translate = _
        self.radius_mm = max(ring.diameter_mm for ring in tank.rings) / 2
        overall_mm = tank.front_head.height_mm + tank.length_mm + tank.rear_head.height_mm
        self.scale = min(
            _ROOM_WIDTH / overall_mm, _ROOM_HEIGHT / (max(top_mm, self.radius_mm) + self.radius_mm)
        )
        self._front = _WIDTH / 2 + (tank.front_head.height_mm - overall_mm / 2) * self.scale
        frame = {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {_WIDTH} {_HEIGHT}"}
        self.root = Element("svg", frame | {"font-family": "sans-serif", "font-size": "17"})
        SubElement(self.root, "rect", width="100%", height="100%", fill="#fff")

    def x(self, along_mm: float) -> float:
        return round(self._front + along_mm * self.scale, 1)

    def y(self, over_axis_mm: float) -> float:
        return round(_FLOOR - (over_axis_mm + self.radius_mm) * self.scale, 1)

    def steel(self, path: str) -> None:
        SubElement(self.root, "path", {"stroke-width": "1.5"}, d=path, fill="#e8edf1", stroke="#000")

    def line(self, path: str, dashes: str = "none") -> None:
        SubElement(self.root, "path", {"stroke-dasharray": dashes}, d=path, fill="none", stroke="#46688a")

    def text(self, x: float, y: float, words: Message | str, anchor: str = "middle") -> None:
        label = SubElement(self.root, "text", {"text-anchor": anchor}, x=f"{x:g}", y=f"{y:g}")
        label.text = words if isinstance(words, str) else self._translate(words)

    def span(self, start_mm: float, end_mm: float, y: float, symbol: str = "") -> None:
        left, right = self.x(start_mm), self.x(end_mm)
        self.line(f"M{left} {y - 5}v10m0 -5H{right}m0 -5v10")
        self.text((left + right) / 2, y - 6, _size(symbol, end_mm - start_mm))


def sketch_svg(protocol: Protocol, draft: Draft, _: Translator) -> str:
    """A filling measures no steel, so its tank is a plain cylinder with only the sizes that are known."""
    tank = protocol.solid if isinstance(protocol, GeometricProtocol) else _plain_cylinder(protocol, draft)
    bottom_mm = -tank.dip_diameter_mm / 2
    top_mm = bottom_mm + (protocol.base_height_mm or 1.15 * tank.dip_diameter_mm)
    sheet = _Sheet(tank, top_mm, _)
    _draw_steel(sheet, tank, top_mm)
    if isinstance(protocol, GeometricProtocol):
        _draw_sizes(sheet, tank)
    else:
        _draw_known_sizes(sheet, protocol)
    _draw_levels(sheet, tank, protocol, draft, top_mm)
    sheet.text(8, 18, " № ".join(filter(None, (protocol.tank.type, protocol.tank.number)))[:40], "start")
    sheet.text(_WIDTH - 8, 18, MARK, "end")
    if tank.tilt:
        sheet.text(8, _HEIGHT - 8, say("The left end is lowered: η = {tilt:.4f}", tilt=tank.tilt), "start")
    sheet.text(_WIDTH - 8, _HEIGHT - 8, say("Sizes in mm"), "end")
    return tostring(sheet.root, encoding="unicode")


def _size(symbol: str, size_mm: float) -> str:
    return f"{symbol} = {size_mm:.0f}" if symbol else f"{size_mm:.0f}"


def _plain_cylinder(protocol: VolumetricProtocol, draft: Draft) -> Tank:
    diameter_mm = protocol.diameter_mm or draft.table.top_mm
    length_mm = protocol.length_mm or max(diameter_mm, draft.table.full_m3 * 1000 / shell_dm3(diameter_mm, 1))
    dip_mm = length_mm / 2 if protocol.dip_from_raised_end_mm is None else protocol.dip_from_raised_end_mm
    return Tank(
        (Ring(diameter_mm, length_mm),), Head("flat"), Head("flat"), protocol.tilt, min(dip_mm, length_mm)
    )


def _seams_mm(tank: Tank) -> list[float]:
    return list(accumulate((ring.length_mm for ring in tank.rings), initial=0.0))


def _dip_mm(tank: Tank) -> float:
    """From the front. Where the protocol does not say, the neck is drawn in the middle."""
    return tank.length_mm - tank.dip_from_raised_end_mm if tank.dip_from_raised_end_mm else tank.length_mm / 2


def _draw_steel(sheet: _Sheet, tank: Tank, top_mm: float) -> None:
    left, right = (sheet.x(_dip_mm(tank) + side * _NECK_WIDTH_MM / 2) for side in (-1, 1))
    sheet.steel(f"M{left} {sheet.y(0)}V{sheet.y(top_mm)}H{right}V{sheet.y(0)}")
    for ring, start_mm in zip(tank.rings, _seams_mm(tank), strict=False):
        top, bottom = sheet.y(ring.diameter_mm / 2), sheet.y(-ring.diameter_mm / 2)
        sheet.steel(
            f"M{sheet.x(start_mm)} {top}H{sheet.x(start_mm + ring.length_mm)}V{bottom}H{sheet.x(start_mm)}Z"
        )
    _draw_head(sheet, tank.front_head, tank.rings[0], 0, -1)
    _draw_head(sheet, tank.rear_head, tank.rings[-1], tank.length_mm, 1)


def _draw_head(sheet: _Sheet, head: Head, ring: Ring, base_mm: float, outward: int) -> None:
    base, tip = sheet.x(base_mm), sheet.x(base_mm + outward * head.height_mm)
    top, bottom = sheet.y(ring.diameter_mm / 2), sheet.y(-ring.diameter_mm / 2)
    if head.shape == "spherical":
        radius = round(sphere_radius_mm(ring.diameter_mm, head.height_mm) * sheet.scale, 1)
        sheet.steel(f"M{base} {top}A{radius} {radius} 0 0 {int(outward > 0)} {base} {bottom}Z")
    elif head.shape != "flat":
        small_mm = head.small_diameter_mm / 2
        sheet.steel(f"M{base} {top}L{tip} {sheet.y(small_mm)}V{sheet.y(-small_mm)}L{base} {bottom}Z")


def _draw_sizes(sheet: _Sheet, tank: Tank) -> None:
    for start_mm, head in ((-tank.front_head.height_mm, tank.front_head), (tank.length_mm, tank.rear_head)):
        if head.height_mm:
            sheet.span(start_mm, start_mm + head.height_mm, _FLOOR + 26)
    for ring, start_mm in zip(tank.rings, _seams_mm(tank), strict=False):
        if ring.length_mm * sheet.scale >= _NARROWEST_LABELLED:
            sheet.span(start_mm, start_mm + ring.length_mm, _FLOOR + 26)
            sheet.text(sheet.x(start_mm + ring.length_mm / 2), sheet.y(0), f"Ø{ring.diameter_mm:.0f}")
    sheet.span(0, tank.length_mm, _FLOOR + 52, "L")


def _draw_known_sizes(sheet: _Sheet, protocol: VolumetricProtocol) -> None:
    if protocol.diameter_mm:
        sheet.text(sheet.x(0) + 8, sheet.y(0), f"Ø{protocol.diameter_mm:.0f}", "start")
    if protocol.length_mm:
        sheet.span(0, protocol.length_mm, _FLOOR + 26, "L")
    sheet.text(_WIDTH / 2, _FLOOR + 52, say("A filling does not measure the heads, so they are not drawn"))


def _draw_levels(sheet: _Sheet, tank: Tank, protocol: Protocol, draft: Draft, top_mm: float) -> None:
    dip, bottom_mm = sheet.x(_dip_mm(tank)), -tank.dip_diameter_mm / 2
    sheet.line(f"M{dip} {sheet.y(top_mm)}V{sheet.y(bottom_mm)}", "6 3")
    if protocol.base_height_mm:
        sheet.text(dip - 4, sheet.y(top_mm) - 8, _size("Hб", protocol.base_height_mm), "end")
    if protocol.dip_from_raised_end_mm:
        sheet.span(_dip_mm(tank), tank.length_mm, sheet.y(top_mm) - 8, "l₃")
    limit_mm = (
        tank.limit_level_mm(protocol.neck_depth_mm)
        if isinstance(protocol, GeometricProtocol)
        else protocol.limit_level_mm
    )
    for symbol, level_mm, shift in (("Hпр", limit_mm, 19), ("Hм.п", draft.dead_level_mm, -5)):
        if level_mm is not None:
            y = sheet.y(bottom_mm + level_mm)
            sheet.line(f"M{dip - 12} {y}h24")
            sheet.text(dip + 5, y + shift, _size(symbol, level_mm), "start")
