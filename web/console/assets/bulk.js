// The upload screen. The file stays in the browser and is sent once to be checked and once to make
// the links, so the server keeps nothing between the two and either may reach any server.

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

const form = /** @type {HTMLFormElement} */ (element("bulk"));
const picker = /** @type {HTMLInputElement} */ (element("file"));
const format = /** @type {HTMLSelectElement} */ (element("format"));
const progress = /** @type {HTMLProgressElement} */ (element("progress"));
const download = /** @type {HTMLAnchorElement} */ (element("download"));
const remembered = /** @type {HTMLInputElement} */ (element("remembered"));
const report = element("report");
const words = form.dataset;
const pollInterval = 400;

/** @type {File | undefined} */
let file;
/** @type {XMLHttpRequest | undefined} */
let underWay;
/** The same file and options keep their key, so that a retry or a second download gives the same links. */
let idempotencyKey = "";
/**
 * What the user has chosen about this file, as options. What they have left alone is the server's to find, or to ask.
 * @type {Map<string, string>}
 */
let choices = new Map();
/**
 * The fields that the user has given to columns, by the columns' names, so that they follow a column that a corrected file has moved.
 * @type {Map<string, string>}
 */
let uses = new Map();
/**
 * The fields that have been typed since a column was given to them. The user is asked which of the two counts.
 * @type {Set<string>}
 */
let typedLater = new Set();
/** Tells the file that the choices are about from a corrected one. */
let fileStamp = "";
/** Whether a parameter's name is being typed. No check runs meanwhile, since its report would replace the input. */
let naming = false;
let replacingReport = false;
let linksMade = false;
/** Settles when the check of the last changed option has ended. */
let optionChecked = Promise.resolve();

function remember() {
  remembered.value = JSON.stringify({
    name: file?.name,
    fileStamp,
    choices: [...choices],
    uses: [...uses],
    typedLater: [...typedLater],
  });
  remembered.dispatchEvent(new Event("input", { bubbles: true }));
}

/** Takes back what draft.js has restored. A page cannot choose a file by itself, so it asks for that. */
function recall() {
  const kept = JSON.parse(remembered.value);
  fileStamp = kept.fileStamp;
  choices = new Map(kept.choices);
  uses = new Map(kept.uses);
  typedLater = new Set(kept.typedLater);
  element("file-name").textContent = `${words.chooseAgain} ${kept.name}`;
}

/** Returns the name of each column in the report: its header, and a number if that is empty or comes twice. */
function columnNames() {
  const headers = [...report.querySelectorAll("[data-header]")].map((cell) => cell.getAttribute("data-header") ?? "");
  return headers.map((header, i) => (header && headers.indexOf(header) === i ? header : `${header}#${i + 1}`));
}

/** Forgets where the columns are, for when another table is to be read. */
function dropMappings() {
  for (const option of choices.keys()) {
    if (option.startsWith("map.")) choices.delete(option);
  }
}

/** Maps the report's columns as the user has chosen, and reports whether that changes the options. */
function applyUses() {
  const names = columnNames();
  let changed = false;
  for (const [i, name] of names.entries()) {
    const option = `map.#${i + 1}`;
    const use = uses.get(name);
    if (use === choices.get(option)) continue;
    changed = true;
    if (use) choices.set(option, use);
    else choices.delete(option);
  }
  const unmatched = [...uses.keys()].filter((name) => !names.includes(name) && uses.get(name) !== "none");
  element("unmatched-names").textContent = unmatched.join(", ");
  element("unmatched").hidden = !names.length || !unmatched.length;
  return changed;
}

/** @param {Record<string, string>} more Further options. */
function queryWith(more) {
  const finish = choices.get("finish");
  const columns = String(new FormData(form).get("columns") ?? "");
  if (finish) return new URLSearchParams({ finish, columns, ...more });
  const query = new URLSearchParams([...choices]);
  for (const [name, value] of new FormData(form)) query.set(name, String(value));
  for (const field of typedLater) query.append("typed_later", field);
  query.delete(remembered.name);
  query.delete(format.name);
  for (const [name, value] of Object.entries(more)) query.set(name, value);
  return query;
}

/** @param {...string} shown */
function show(...shown) {
  for (const id of ["failure", "working", "finished", "go"]) element(id).hidden = !shown.includes(id);
}

/**
 * @param {string | undefined} stage
 * @param {number} share From 0 to 1.
 */
function showProgress(stage, share) {
  element("stage").textContent = stage ?? "";
  progress.value = share;
}

/**
 * @param {string | undefined} message
 * @param {...string} alsoShown
 */
function fail(message, ...alsoShown) {
  element("failure").textContent = message ?? "";
  show("failure", ...alsoShown);
}

/**
 * Sends the file with the form's options. It uses XMLHttpRequest because fetch cannot report an upload's progress.
 * @param {string} step
 * @param {Record<string, string>} more Further options.
 * @returns {Promise<XMLHttpRequest>} The finished request. Its status is 0 if it failed.
 */
function send(step, more) {
  const request = new XMLHttpRequest();
  request.open("POST", `${form.action}/${step}?${queryWith(more)}`);
  request.responseType = "blob";
  request.setRequestHeader("X-Form-Token", words.token ?? "");
  request.setRequestHeader("Idempotency-Key", idempotencyKey);
  request.upload.onprogress = (event) => showProgress(words.uploading, event.loaded / (event.total || 1));
  request.upload.onload = () => showProgress(words.checking, 0);
  showProgress(words.uploading, 0);
  show("working");
  if (step === "create") element("working").scrollIntoView({ block: "nearest" });
  underWay?.abort();
  underWay = request;
  request.send(file);
  return new Promise((resolve) => request.addEventListener("loadend", () => resolve(request)));
}

/**
 * Shows the server's account of the file, and reports whether it gave one. A proxy's error page is none.
 * @param {XMLHttpRequest} request
 */
async function showReport(request) {
  if (request.status === 401) location.reload();
  if (!request.getResponseHeader("X-Fragment")) return false;
  const account = await request.response.text();
  if (request !== underWay) return true;
  replaceReport(account);
  return true;
}

/**
 * Keeps the user's place in the report, and marks the input that it blames.
 * @param {string} html
 */
function replaceReport(html) {
  const focused = report.contains(document.activeElement) ? document.activeElement : null;
  const scrolled = report.querySelector("#preview .scroll")?.scrollLeft ?? 0;
  replacingReport = true;
  report.innerHTML = html;
  replacingReport = false;
  report.querySelector("#preview .scroll")?.scrollTo(scrolled, 0);
  const successor = focused?.id ? document.getElementById(focused.id) : null;
  successor?.focus({ preventScroll: true });
  if (focused instanceof HTMLInputElement && successor instanceof HTMLInputElement) {
    successor.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
  const blamed = report.querySelector("[data-blames]")?.getAttribute("data-blames");
  for (const control of form.querySelectorAll("[name]")) {
    control.ariaInvalid = control.getAttribute("name") === blamed ? "true" : null;
  }
}

function stopChecking() {
  underWay?.abort();
  underWay = undefined;
  report.ariaBusy = "false";
  show();
}

async function check() {
  if (!file) return;
  naming = false;
  remember();
  // A batch that is being finished has its options already.
  const finishing = choices.has("finish");
  for (const part of form.querySelectorAll("[data-options]")) part.toggleAttribute("hidden", finishing);
  element("create").textContent = (finishing ? words.finish : words.create) ?? "";
  idempotencyKey = crypto.getRandomValues(new Uint32Array(4)).join("-");
  if (file.size > Number(words.maxBytes)) {
    stopChecking();
    return fail(words.tooLarge);
  }
  const isFirst = !report.hasChildNodes();
  report.ariaBusy = "true";
  const request = await send("check", {});
  const answered = await showReport(request);
  if (request !== underWay) return;
  if (isFirst) report.scrollIntoView({ block: "nearest", behavior: "smooth" });
  if (answered && applyUses()) return check();
  report.ariaBusy = "false";
  if (!answered) return fail(words.failed);
  show(request.status === 200 ? "go" : "");
}

/**
 * @param {HTMLElement} control One whose choice is a column's field.
 * @param {string} field
 */
function setUse(control, field) {
  const option = control.dataset.choice ?? "";
  uses.set(columnNames()[Number(option.slice("map.#".length)) - 1], field);
  choices.set(option, field);
  typedLater.delete(field);
}

/**
 * Takes what has been typed of a parameter's name. The file is checked once the user leaves the input.
 * @param {HTMLInputElement} input
 */
function nameParameter(input) {
  naming = true;
  stopChecking();
  const name = input.value.trim();
  setUse(input, name ? `params.${name}` : "none");
  remember();
}

/**
 * Takes an answer from one of the report's controls, and checks the file again.
 * @param {HTMLSelectElement | HTMLInputElement | HTMLButtonElement} control
 */
function choose(control) {
  const option = control.dataset.choice ?? "";
  if (control instanceof HTMLInputElement) {
    nameParameter(control);
  } else if (control.value === "params.") {
    const name = /** @type {HTMLInputElement} */ (control.nextElementSibling);
    name.hidden = false;
    name.focus();
    return nameParameter(name);
  } else if (option.startsWith("map.")) {
    setUse(control, control.value);
  } else {
    // Another sheet or header has other columns. A button only confirms the present one.
    if (control instanceof HTMLSelectElement && option === "sheet") keepOnly("again");
    if (control instanceof HTMLSelectElement && option === "header_row") dropMappings();
    choices.set(option, control.value);
  }
  check();
}

/** @param {string} kept */
function keepOnly(kept) {
  choices = new Map([...choices].filter(([option]) => option === kept));
}

/**
 * A corrected file keeps the uses of its columns. The other answers were about lines that may have moved, so they are asked again.
 * @param {File} chosen
 */
function takeFile(chosen) {
  const stamp = [chosen.name, chosen.size, chosen.lastModified].join("/");
  if (linksMade) uses.clear();
  if (linksMade || stamp !== fileStamp) choices.clear();
  choices.delete("again");
  choices.delete("finish");
  file = chosen;
  fileStamp = stamp;
  linksMade = false;
  element("file-name").textContent = file.name;
  element("unmatched").hidden = true;
  picker.value = ""; // Or choosing the same file again, once it is corrected, would be no change.
  replaceReport("");
}

async function pollProgress() {
  const response = await fetch(`${form.action}/progress/${idempotencyKey}`).catch(() => undefined);
  if (!response?.ok) return;
  const { created, total } = await response.json();
  showProgress(`${words.creating} ${created.toLocaleString()} / ${total.toLocaleString()}`, created / total);
}

async function create() {
  const poll = setInterval(pollProgress, pollInterval);
  const sent = send("create", { format: format.value });
  const options = [...form.querySelectorAll("section"), report];
  for (const section of options) section.inert = true;
  window.onbeforeunload = (event) => event.preventDefault();
  const request = await sent;
  window.onbeforeunload = null;
  for (const section of options) section.inert = false;
  clearInterval(poll);
  if (request.status !== 201) {
    if (!(await showReport(request))) return fail(words.failed, "go");
    return show(request.status === 409 ? "" : "go");
  }
  URL.revokeObjectURL(download.href);
  download.href = URL.createObjectURL(request.response);
  download.download = `${file?.name.replace(/\.\w+$/, "")}-links.${format.value === "xlsx" ? "xlsx" : "csv"}`;
  const batch = request.getResponseHeader("Deferlink-Batch");
  element("batch").setAttribute("href", `${element("back").getAttribute("href")}/${batch}`);
  element("made-batch").hidden = !batch;
  // What the report and the draft say is still to be done has been done.
  report.querySelector(".note.good")?.remove();
  form.dispatchEvent(new Event("draft-saved"));
  linksMade = true;
  element("create").textContent = words.finish ?? "";
  show("finished", "go");
  download.click();
}

form.addEventListener("change", (event) => {
  if (replacingReport) return;
  if (event.target === picker && picker.files?.length) takeFile(picker.files[0]);
  const control = /** @type {HTMLSelectElement | HTMLInputElement} */ (event.target);
  if ([...uses.values()].includes(control.name)) typedLater.add(control.name);
  if (control.dataset.choice) choose(control);
  else if (control !== format) optionChecked = check();
});
remembered.addEventListener("input", () => {
  if (!file) recall();
});
report.addEventListener("input", ({ target }) => {
  if (target instanceof HTMLInputElement && target.dataset.choice) nameParameter(target);
});
// A name that ends as it began gives no change event.
report.addEventListener("focusout", ({ target }) => {
  if (naming && !replacingReport && target instanceof HTMLInputElement && document.hasFocus()) check();
});
report.addEventListener("click", ({ target }) => {
  if (target instanceof HTMLButtonElement && target.dataset.choice) choose(target);
});
form.addEventListener("submit", (event) => event.preventDefault());
// Leaving a field starts a check, which hides the button. So the field keeps the focus until the press is complete.
element("create").addEventListener("mousedown", (event) => event.preventDefault());
element("create").addEventListener("click", async () => {
  element("create").focus();
  await optionChecked;
  if (!element("go").hidden) create();
});
