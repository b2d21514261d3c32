// The page of one method: files go up with the job, and a result never outlives the readings that gave it.

import { onSubmit } from "../shell/actions.js";
import { api, ApiError } from "../shell/api.js";
import { explain, fillRows, jobOf, prepare } from "./form.js";
import { resultView } from "./result.js";
import { el } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";

const form = document.getElementById("job");
const result = document.getElementById("result");
let edits = 0;

prepare(form);

form.addEventListener("input", (event) => {
  if (event.target.name === "note") return;
  edits += 1;
  result.hidden = true;
});

onSubmit(form, async ({ tank, table: _first, note, ...values }, button) => {
  const job = jobOf(form, values);
  const tables = [...(form.querySelector(".tables:enabled")?.files ?? [])];
  if (tables.length === 1) job.table = tables[0].name;
  if (tables.length > 1) job.tables = tablesByType(job.cars, tables);
  const sentAt = edits;
  const files = Object.fromEntries(await Promise.all(tables.map(async (file) => [file.name, await base64(file)])));
  try {
    const answer = await api("POST", "/api/v1/calculations", { job, files, tank, note: note ?? "", save: button?.id === "save" });
    if (edits !== sentAt && !answer.saved) return;
    result.replaceChildren(...resultView(answer));
    result.hidden = false;
    result.scrollIntoView();
  } catch (error) {
    explain(form, error);
    throw error;
  }
});

/** A type takes the one file that has it as a word of its name: "62.csv", "тип 62.xlsx". */
function tablesByType(cars, files) {
  const words = (name) => name.toLowerCase().replace(/\.\w+$/, "").split(/[^\p{L}\p{N}]+/u);
  const pairs = cars.map(({ type }) => [type, files.filter((file) => type && words(file.name).includes(type.toLowerCase()))]);
  return Object.fromEntries(pairs.filter(([, found]) => found.length === 1).map(([type, [file]]) => [type, file.name]));
}

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(new ApiError(0, _("{name} has changed or moved; choose it again", { name: file.name })));
    reader.readAsDataURL(file);
  });
}

/** A file may have been chosen before this script came. */
function onChoice(input, take) {
  input.addEventListener("change", take);
  if (input.files.length) take();
}

for (const input of form.querySelectorAll(".tables")) {
  onChoice(input, () => {
    const names = [...input.files].map((file) => file.name);
    input.parentElement.querySelector(".chosen").textContent = names.join(", ");
    if (input.multiple) document.getElementById("table-names").replaceChildren(...names.map((value) => el("option", { value })));
  });
}

for (const input of form.querySelectorAll(".car-file")) {
  const list = input.closest("[data-rows]");
  const remark = list.querySelector(".note");
  const tell = (lines, kind) => Object.assign(remark, { textContent: lines.join("\n"), hidden: !lines.length, className: `note ${kind}` });
  onChoice(input, async () => {
    const [file] = input.files;
    if (!file) return;
    try {
      const upload = { method: form.dataset.method, name: file.name, content: await base64(file) };
      const { cars, warnings } = await api("POST", "/api/v1/calculations/cars", upload);
      fillRows(list, cars);
      tell(warnings, "warning");
    } catch (error) {
      if (!error.refusal) throw error;
      tell([error.message], "danger");
    } finally {
      // So that the same file, once mended, can be chosen again.
      input.value = "";
    }
  });
}
