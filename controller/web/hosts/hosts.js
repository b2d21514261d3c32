// The page of the host links. It asks again with every fourth live state, and so rests when the service is lost.

import { send } from "../shell/api.js";
import { setText } from "../shell/dom.js";
import { _, number } from "../shell/i18n.js";
import { onLive } from "../shell/live.js";

const show = (id, text) => setText(document.getElementById(id), text);

function draw({ modbus, mqtt }) {
  if (modbus) show("modbus-connections", number(modbus.connections, 0));
  if (!mqtt) return;
  show("mqtt-connected", mqtt.connected ? _("Connected") : _("Not connected"));
  show("records-waiting", number(mqtt.records_waiting, 0));
  show("samples-waiting", number(mqtt.samples_waiting, 0));
  show("mqtt-failure", _("Messages wait in the database until the broker is reached. Cause: {reason}", { reason: mqtt.failure }));
  document.getElementById("mqtt-failure").hidden = !mqtt.failure;
}

let states = 0;
onLive(() => states++ % 4 || send("GET", "/api/v1/hosts").then(draw, () => null));
