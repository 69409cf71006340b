// Small comforts on every screen. Each screen but the one for uploads works without them.

const toast = /** @type {HTMLElement} */ (document.getElementById("toast"));
let toastTimer = 0;

/** @param {string} text */
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A console served over plain http has no clipboard API.
    const holder = Object.assign(document.createElement("textarea"), { value: text });
    toast.append(holder);
    holder.select();
    document.execCommand("copy");
  }
  toast.textContent = toast.dataset.copied ?? "";
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => toast.replaceChildren(), 1600);
}

/** @param {Node | null} [except] */
function closeMenus(except = null) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(except)) menu.removeAttribute("open");
  }
}

document.addEventListener("click", (event) => {
  const target = /** @type {Element} */ (event.target);
  const text = target.closest("[data-copy]")?.getAttribute("data-copy");
  if (text) copy(text);
  closeMenus(target);
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMenus();
});

for (const form of document.querySelectorAll("form[method=post]")) {
  let sentAt = 0;
  form.addEventListener("submit", (event) => {
    const question = form.getAttribute("data-confirm");
    // A double click would otherwise make two links or two keys.
    if (Date.now() - sentAt < 1000 || (question && !confirm(question))) event.preventDefault();
    else sentAt = Date.now();
  });
}

const zone = document.querySelector("[data-zone]");
if (zone instanceof HTMLInputElement) {
  zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
  zone.list?.append(...Intl.supportedValuesOf("timeZone").map((name) => new Option(name)));
}

// At phone width the menu is one row that scrolls.
const section = document.querySelector(".sidebar [aria-current]");
if (section instanceof HTMLElement) section.parentElement?.scrollTo(section.offsetLeft - section.offsetWidth, 0);

// Sorting loads the page anew, which would leave the sorted column of a wide table out of sight.
const sorted = document.querySelector("th[aria-sort]");
if (sorted instanceof HTMLElement) {
  const frame = sorted.closest(".scroll");
  frame?.scrollTo(sorted.offsetLeft + sorted.offsetWidth - frame.clientWidth, 0);
}

// A reload must not announce again what was done before it.
const address = new URL(location.href);
if (address.searchParams.has("done")) {
  address.searchParams.delete("done");
  history.replaceState(history.state, "", address);
}

// A link to a folded section, or to an input in one, unfolds it.
function unfoldTarget() {
  document.querySelector(":target")?.closest("details")?.setAttribute("open", "");
}
addEventListener("hashchange", unfoldTarget);
addEventListener("load", unfoldTarget);
