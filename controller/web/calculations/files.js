// Files that go up with a form.

import { ApiError } from "../shell/api.js";
import { _ } from "../shell/i18n.js";

export function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(new ApiError(0, _("{name} has changed or moved; choose it again", { name: file.name })));
    reader.readAsDataURL(file);
  });
}

/** Each file's name with its Base64. */
export async function contents(files) {
  return Object.fromEntries(await Promise.all(files.map(async (file) => [file.name, await base64(file)])));
}

/** A file may have been chosen before this script came. */
export function onChoice(input, take) {
  input.addEventListener("change", take);
  if (input.files.length) take();
}

/** The names of the chosen files stand beside the button. */
export function showChoice(input) {
  onChoice(input, () => {
    input.parentElement.querySelector(".chosen").textContent = [...input.files].map((file) => file.name).join(", ");
  });
}
