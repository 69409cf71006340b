// Keeps what is typed into a long form through a reload, a change of language and a new sign-in.
// The draft belongs to one tab, and the first other screen that the tab opens drops it.

const storageKey = "deferlink-draft";
const form = document.querySelector("form[data-draft]");

/** @typedef {{path: string, typed: Record<string, string[]>}} Draft */
/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

/**
 * Returns the controls of a name. Secrets and files are left out.
 * @param {HTMLFormElement} form
 * @param {string} name
 */
function controlsNamed(form, name) {
  const all = /** @type {Control[]} */ ([...form.elements]);
  return all.filter(
    (control) => name && control.name === name && !["password", "file", "hidden"].includes(control.type),
  );
}

/**
 * @param {Control} control
 * @returns {control is HTMLInputElement}
 */
const isTick = (control) => control.type === "checkbox";

/** @param {Control[]} controls */
function valuesOf(controls) {
  return controls.filter((control) => !isTick(control) || control.checked).map((control) => control.value);
}

/**
 * @param {HTMLFormElement} form
 * @param {Draft} draft
 */
function restore(form, draft) {
  for (const [name, values] of Object.entries(draft.typed)) {
    const controls = controlsNamed(form, name);
    if (!controls.length || valuesOf(controls).join() === values.join()) continue;
    for (const control of controls) {
      if (isTick(control)) control.checked = values.includes(control.value);
      else control.value = values[0];
    }
    controls[0].closest("details")?.setAttribute("open", "");
    controls[0].dispatchEvent(new Event("input", { bubbles: true }));
    document.getElementById("draft-restored")?.removeAttribute("hidden");
  }
}

/** @param {HTMLFormElement} form */
function keepDraft(form) {
  /** @type {Draft | null} */
  const stored = JSON.parse(sessionStorage.getItem(storageKey) ?? "null");
  const draft = stored?.path === location.pathname ? stored : { path: location.pathname, typed: {} };
  const save = () => sessionStorage.setItem(storageKey, JSON.stringify(draft));
  save();
  restore(form, draft);
  form.addEventListener("input", (event) => {
    const { name } = /** @type {Control} */ (event.target);
    const controls = controlsNamed(form, name);
    if (!controls.length) return;
    draft.typed[name] = valuesOf(controls);
    save();
  });
  // A form that a script sends stays on the screen, so the script says when it is saved.
  form.addEventListener("draft-saved", () => {
    sessionStorage.removeItem(storageKey);
    document.getElementById("draft-restored")?.setAttribute("hidden", "");
  });
  document.getElementById("draft-discard")?.addEventListener("click", () => {
    sessionStorage.removeItem(storageKey);
    location.replace(location.pathname);
  });
}

// The previews' scripts come later in the page, and must hear of what is restored.
addEventListener("DOMContentLoaded", () => {
  if (form instanceof HTMLFormElement) keepDraft(form);
  else sessionStorage.removeItem(storageKey);
});
