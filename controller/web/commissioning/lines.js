// Line diagnostics: what each device answers, and how often it does not.

import { send } from "../shell/api.js";
import { el, redraw } from "../shell/dom.js";
import { _, duration, number } from "../shell/i18n.js";

const POLL_MS = 1000;
const STALE_S = 15;

const ERRORS = {
  timeout: _("no reply"),
  bad_crc: _("bad checksum"),
  exception: _("request refused"),
  wrong_length: _("wrong length"),
  ambiguous: _("ambiguous reply"),
  no_value: _("no value"),
  late: _("late reply"),
  noise: _("noise"),
};
const CURES = {
  timeout: _("Check its power, address, baud rate and parity, and the A and B wires."),
  bad_crc: _("Check parity, termination and shielding, and that no two devices share an address."),
  exception: _("Check the profile's registers against the maker's manual."),
  wrong_length: _("Check the profile's registers against the maker's manual."),
  ambiguous: _("Raise the line's timeout_ms."),
};
// A quantity's name ends in its unit.
const UNITS = { mbar: _("mbar"), m3: _("kg/m³"), c: "°C", mm: _("mm"), ma: _("mA"), l: _("l") };

function reading({ quantity, value, registers, age_s: age, refused }) {
  const words = registers.map((word) => word.toString(16).toUpperCase().padStart(4, "0")).join(" ");
  return [
    el("div", { class: "nowrap" }, `${number(value, 2)} ${UNITS[quantity.split("_").at(-1)]} `, el("code", { class: "muted" }, words)),
    age > STALE_S && el("small", {}, duration(age)),
    refused && registers.length > 0 && el("div", {}, el("small", {}, refused)),
  ];
}

function health({ answering, readings }) {
  if (!answering) return el("span", { class: "badge warning" }, _("Silent"));
  return readings.some(({ refused }) => refused) ? el("span", { class: "badge warning" }, _("Not believed")) : _("Answers");
}

function replyTime({ reply_time_s: seconds }) {
  return seconds !== null && el("div", {}, el("small", {}, _("in {ms:.0f} ms", { ms: 1000 * seconds })));
}

function deviceRow(device) {
  const errors = Object.entries(device.errors).map(([kind, count]) => `${ERRORS[kind] ?? kind}: ${number(count)}`);
  return el(
    "tr",
    { "data-device": device.id },
    el(
      "td",
      { class: "wide wraps" },
      el("b", {}, device.id),
      ` · ${_("address {address}", device)} · ${device.profile} `,
      !device.verified && el("span", { class: "badge" }, _("map not verified")),
    ),
    el("td", {}, health(device)),
    el("td", {}, device.readings.map(reading)),
    el("td", { class: "nowrap" }, _("replies: {count}", { count: number(device.replies) }), replyTime(device)),
    el(
      "td",
      { class: "wide" },
      errors.join(", ") || el("span", { class: "muted" }, _("no errors")),
      !device.answering && CURES[device.last_error] && el("div", {}, el("small", {}, CURES[device.last_error])),
    ),
  );
}

function lineCard(line) {
  return el(
    "section",
    { class: "card" },
    el(
      "div",
      { class: "actions" },
      el("h2", { class: "wraps" }, `${_("Line {id}", line)} · ${line.port}`),
      line.lost
        ? el("span", { class: "badge danger" }, _("Line lost"))
        : el("span", { class: "muted" }, _("levels every {seconds:.2f} s", { seconds: line.scan_time_s })),
      line.load !== null && el("span", { class: "muted" }, _("load {percent:.0f} %", { percent: 100 * line.load })),
    ),
    line.overload && el("p", { class: "note warning" }, line.overload),
    line.port_error && el("p", { class: "note danger wraps" }, line.port_error),
    el("table", { class: "reflows" }, el("tbody", {}, line.devices.map(deviceRow))),
  );
}

async function poll() {
  // With no answer, show nothing rather than old counts; the veil says why.
  const lines = await send("GET", "/api/v1/lines").catch(() => []);
  redraw(document.getElementById("lines"), lines, () => lines.map(lineCard));
  setTimeout(poll, POLL_MS);
}

poll();
