import { t } from "./language.js";

/** @param {string} id */
export const byID = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(parent: Element, tag: string, className: string, text?: string) => HTMLElement} */
function add(parent, tag, className, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

/**
 * Fills a group with radio buttons, the first one checked.
 * @param {string} group
 * @param {string[]} names
 */
export function offer(group, names) {
  byID(group).replaceChildren();
  for (const name of names) {
    const label = add(byID(group), "label", "chip");
    Object.assign(add(label, "input", ""), { type: "radio", name: group, value: name, checked: name === names[0] });
    add(label, "span", "", t(name));
  }
}

/** @param {"page" | "store" | "app"} screen */
export function showScreen(screen) {
  for (const name of ["page", "store", "app"]) byID(name).hidden = name !== screen;
}

/**
 * Shows the sample app as it starts. It has a picture for one product, and only names any other screen.
 * @param {{url: string, path: string, params: Record<string, string>}} [destination]
 */
export function showApp(destination) {
  const matched = destination?.path === "item/42" ? "product" : "other";
  byID("app").dataset.shows = destination ? matched : "home";
  byID("path").textContent = destination?.path || "/";
  byID("invited").hidden = !destination?.params.inviter;
  byID("inviter").textContent = destination?.params.inviter ?? "";
  byID("address").textContent = destination?.url ?? "shop://";
  showScreen("app");
}

/**
 * Adds a step to the log.
 * @param {string} kind An HTTP method, or who acted.
 * @param {string} title
 * @param {string} note
 * @param {unknown} [json]
 */
export function log(kind, title, note, json) {
  const step = add(byID("log"), "li", "");
  const heading = add(step, "div", "request");
  add(heading, "span", `kind ${kind.toLowerCase()}`, t(kind));
  add(heading, "code", "", title);
  add(step, "p", "", note);
  if (json) {
    const pre = add(step, "pre", "");
    // Odd pieces are the strings that the split kept.
    for (const [i, piece] of JSON.stringify(json, null, 2)
      .split(/(?<=: )("(?:[^"\\]|\\.)*")/)
      .entries()) {
      add(pre, "span", i % 2 ? "string" : "", piece);
    }
  }
  byID("log").scrollTop = byID("log").scrollHeight;
}
