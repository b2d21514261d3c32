// The page of one method: its job goes up with its tables, and a train is filled in from a spreadsheet.

import { onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { base64, contents, onChoice, showChoice } from "./files.js";
import { explain, fillRows, jobOf, prepare, showWhileTrue } from "./form.js";
import { resultView } from "./result.js";
import { el } from "../shell/dom.js";

const form = document.getElementById("job");
const answerWith = showWhileTrue(form, document.getElementById("result"));

prepare(form);

onSubmit(form, async ({ tank, table: _first, note, ...values }, button) => {
  const job = jobOf(form, values);
  const tables = [...(form.querySelector(".tables:enabled")?.files ?? [])];
  Object.assign(job, tableKeys(job.cars, tables));
  const keys = { job, tank, note: note ?? "", save: button?.id === "save" };
  try {
    await answerWith(resultView, async () => api("POST", "/api/v1/calculations", { ...keys, files: await contents(tables) }));
  } catch (error) {
    explain(form, error);
    throw error;
  }
});

/** A lone file serves every car, unless it is named for one type: then the other types keep the library's tables. */
function tableKeys(cars, files) {
  if (!files.length) return {};
  const tables = tablesByType(cars ?? [], files);
  const isForOneType = Object.keys(tables).length > 0 && cars.every(({ type }) => type);
  return files.length > 1 || isForOneType ? { tables } : { table: files[0].name };
}

/** A type takes the one file that has it as a word of its name: "62.csv", "тип 62.xlsx". */
function tablesByType(cars, files) {
  const words = (name) => name.toLowerCase().replace(/\.\w+$/, "").split(/[^\p{L}\p{N}]+/u);
  const pairs = cars.map(({ type }) => [type, files.filter((file) => type && words(file.name).includes(type.toLowerCase()))]);
  return Object.fromEntries(pairs.filter(([, found]) => found.length === 1).map(([type, [file]]) => [type, file.name]));
}

for (const input of form.querySelectorAll(".tables")) {
  showChoice(input);
  if (!input.multiple) continue;
  onChoice(input, () => document.getElementById("table-names").replaceChildren(...[...input.files].map(({ name }) => el("option", { value: name }))));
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
