// The choice of columns for the download of an upload. The server draws the ticks anew with each
// check of the file, so the columns that are left out are remembered here, for as long as the tab is open.

const report = /** @type {HTMLElement} */ (document.getElementById("report"));
const storageKey = `left-out ${location.pathname}`;
/** @type {Set<string>} */
const leftOut = new Set(JSON.parse(sessionStorage.getItem(storageKey) ?? "[]"));

/** Makes the ticks, and the option that is sent, say what has been left out. */
function showChoice() {
  const option = report.querySelector('[name="columns"]');
  if (!(option instanceof HTMLInputElement)) return;
  const ticks = [.../** @type {NodeListOf<HTMLInputElement>} */ (report.querySelectorAll("[data-column]"))];
  for (const tick of ticks) tick.checked = !leftOut.has(tick.dataset.column ?? "");
  const kept = ticks.filter((tick) => tick.checked).map((tick) => tick.value);
  option.value = [...kept, "short_url"].join(",");
  option.disabled = kept.length === ticks.length;
}

report.addEventListener("change", (event) => {
  const tick = event.target;
  if (!(tick instanceof HTMLInputElement) || !tick.dataset.column) return;
  event.stopPropagation(); // The links stay the same, so the file needs no new check.
  if (tick.checked) leftOut.delete(tick.dataset.column);
  else leftOut.add(tick.dataset.column);
  showChoice();
  // A file that has already been made has the earlier columns, so it is no longer offered.
  document.getElementById("finished")?.setAttribute("hidden", "");
  sessionStorage.setItem(storageKey, JSON.stringify([...leftOut]));
});
new MutationObserver(showChoice).observe(report, { childList: true });
