// The actions under Records: taking an inventory, booking a movement, and loading metered flows.

import { showChoice } from "../calculations/files.js";
import { onClick, onSubmit } from "../shell/actions.js";
import { api, tankPath } from "../shell/api.js";
import { confirmAction, openDialog } from "../shell/dialogs.js";
import { _ } from "../shell/i18n.js";
import { withDips } from "./dips.js";
import { agreesToWaybill } from "./waybill.js";

const find = (id) => document.getElementById(id);
const showAct = ({ id }) => location.assign(`/records/${id}`);

if (find("take-inventory")) onClick(find("take-inventory"), async () => showAct(await api("POST", "/api/v1/inventories")));
if (find("dips")) onSubmit(find("dips"), async (values) => showAct(await api("POST", "/api/v1/inventories", withDips(values))));

if (find("book")) {
  let movement;
  for (const button of document.querySelectorAll("[data-movement]")) {
    button.addEventListener("click", () => {
      movement = button.dataset;
      find("book-what").textContent = movement.what;
      openDialog(find("book"));
    });
  }
  onSubmit(find("book").querySelector("form"), async (waybill) => {
    if (!(await agreesToWaybill(waybill.waybill_mass_t, Number(movement.net)))) return;
    showAct(await api("POST", `/api/v1/movements/${movement.movement}/operation`, waybill));
  });
}

async function tellBooked({ accepted, repeated, differing, mass_t: mass }) {
  const body = [_("New: {accepted}, in all {mass:.3f} t. Booked before, and not counted again: {repeated}.", { accepted, repeated, mass })];
  if (differing.length) body.push(_("These came with other figures before, which stand: {references}", { references: differing.slice(0, 20).join(", ") }));
  await confirmAction({ title: _("The flows are booked"), body, action: _("Show them") });
  location.reload();
}

if (find("flows-file")) {
  showChoice(find("flows-file").elements.file);
  const tank = find("flows-tank");
  tank.addEventListener("change", () => location.assign(`?${new URLSearchParams({ tank: tank.value })}`));
  onSubmit(find("flows-file"), async ({ file }) =>
    tellBooked(await api("POST", tankPath(tank.value, `/metered-file?${new URLSearchParams({ name: file.name })}`), file)),
  );
}
