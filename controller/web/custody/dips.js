// The fields of a tank that is measured by hand, in any form.

/** Name each field as the API does, so that a refusal finds its label. Call again if a `data-dip` changes. */
export function nameDips() {
  for (const dip of document.querySelectorAll("[data-dip]")) {
    const [box, fields] = [dip.querySelector("[type=checkbox]"), dip.querySelector("fieldset")];
    fields.hidden = fields.disabled = !box.checked;
    for (const field of fields.elements) field.name = ["manual", dip.dataset.dip, field.dataset.key].filter(Boolean).join(".");
  }
}

/** A form's values with its dips gathered under `manual`: by tank, or as one if the dip names no tank. */
export function withDips(values) {
  const body = {};
  for (const [name, value] of Object.entries(values)) {
    const [, tank, key] = name.match(/^manual\.(?:(.+)\.)?(\w+)$/) ?? [];
    if (!key) body[name] = value;
    else if (tank) ((body.manual ??= {})[tank] ??= {})[key] = value;
    else (body.manual ??= {})[key] = value;
  }
  return body;
}

export const isDipped = () => Boolean(document.querySelector("[data-dip] :checked"));

document.addEventListener("change", nameDips);
nameDips();
