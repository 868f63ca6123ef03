// Some changes need the password itself, since a browser may have been left logged in.

import { element, newButton } from "./common.js";

// Calls `send(headers)`, and again with the password if the station asks for it. With `atOnce` the
// owner is asked first, so that a large body is not sent twice.
export async function withPassword(send, { atOnce = false } = {}) {
  const hasPassword = document.querySelector('form[action="/logout"]') !== null;
  let headers = atOnce && hasPassword ? await ask("") : {};
  for (;;) {
    try {
      return await send(headers);
    } catch (failure) {
      if (failure.status !== 403 || !hasPassword) throw failure;
      headers = await ask(headers.Authorization ? "That is not the password." : "");
    }
  }
}

function ask(problem) {
  const input = Object.assign(element("input", ""), { type: "password", autocomplete: "current-password", required: true });
  const cancel = newButton(() => dialog.close(), "button", "Cancel");
  const label = element("label", "", "This change needs the station's present password.", input);
  const buttons = element("p", "", element("button", "button", "Confirm"), " ", cancel);
  const form = Object.assign(element("form", "", label, element("p", "problem", problem), buttons), { method: "dialog" });
  const dialog = element("dialog", "password", form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve, reject) => {
    form.addEventListener("submit", () => {
      // A header holds bytes, so each character here stands for one byte of UTF-8.
      resolve({ Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(input.value))}` });
    });
    dialog.addEventListener("close", () => {
      dialog.remove();
      reject(new Error("the password was not given"));
    });
  });
}
