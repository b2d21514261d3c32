// A waybill's fields: kept while the page is left, and questioned when the mass is far from the gauged one.

import { confirmAction } from "../shell/dialogs.js";
import { _ } from "../shell/i18n.js";

const FAR = 0.05;

/** Whether to go on: the person is asked only about a mass that is far from `measured`. */
export async function agreesToWaybill(waybill, measured) {
  if (!waybill || Number.isNaN(measured) || Math.abs(measured - waybill) <= FAR * waybill) return true;
  const ratio = waybill / measured;
  const body = [_("The waybill says {waybill} t, and {measured:.3f} t was measured.", { waybill, measured })];
  if (ratio > 800 && ratio < 1500) body.push(_("That looks like kilograms or litres. The field is in tonnes."));
  return confirmAction({ title: _("Is the waybill's mass right?"), body, action: _("It is right"), danger: true });
}

/** Restore what was typed under this key, and keep what is typed from now on. The result forgets it. */
export function keepTyped(key, fields) {
  const kept = JSON.parse(localStorage.getItem(key) ?? "{}");
  for (const field of fields) {
    const name = field.name || field.id;
    field.value = kept[name] ?? field.value;
    field.addEventListener("input", () => localStorage.setItem(key, JSON.stringify(Object.assign(kept, { [name]: field.value }))));
  }
  return () => localStorage.removeItem(key);
}
