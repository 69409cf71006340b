// The app form's landing page section: its live preview, colour picker and icon.

/** @param {string} id */
const input = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

const frame = /** @type {HTMLIFrameElement} */ (document.getElementById("page-preview"));
const colorText = input("field-page.color");
const colorPicker = input("color-picker");
const iconPicker = /** @type {HTMLInputElement | null} */ (document.getElementById("icon-file"));
const iconRemover = document.getElementById("icon-remove");
const typingPause = 200;
let previewTimer = 0;

function showPreview() {
  const address = new URL(frame.src);
  for (const name of [...address.searchParams.keys()]) {
    // One character past the longest limit is as bad as a pasted book, which would not fit a URL.
    address.searchParams.set(name, [...input(`field-${name}`).value].slice(0, 201).join(""));
  }
  // Setting src would give the Back button a step for each key.
  frame.contentWindow?.location.replace(address);
}

function matchPicker() {
  const digits = /^#?([0-9a-f]{6})$/i.exec(colorText.value.trim() || colorText.placeholder);
  if (digits) colorPicker.value = `#${digits[1]}`;
}

/**
 * @param {string} url
 * @param {File} [file] Without one, the icon is being removed.
 */
async function changeIcon(url, file) {
  if (!iconPicker || !iconRemover) return;
  const words = iconPicker.dataset;
  /** @type {string | undefined} */
  let problem = words.tooLarge;
  if (!file || file.size <= Number(words.maxBytes)) {
    try {
      const answer = await fetch(url, { method: "POST", headers: { "X-Form-Token": words.token ?? "" }, body: file });
      problem = answer.ok ? "" : (await answer.json()).problem;
    } catch {
      problem = words.failed;
    }
  }
  input("icon-problem").textContent = problem ?? "";
  iconPicker.value = "";
  if (problem) return;
  iconRemover.hidden = !file;
  showPreview();
}

colorPicker.addEventListener("input", () => {
  colorText.value = colorPicker.value;
  colorText.dispatchEvent(new Event("input", { bubbles: true }));
});
colorText.addEventListener("input", matchPicker);
colorText.form?.addEventListener("input", (event) => {
  const { name } = /** @type {HTMLInputElement} */ (event.target);
  if (!new URL(frame.src).searchParams.has(name)) return;
  clearTimeout(previewTimer);
  previewTimer = setTimeout(showPreview, typingPause);
});
iconPicker?.addEventListener("change", () => {
  if (iconPicker.files?.length) changeIcon(iconPicker.dataset.url ?? "", iconPicker.files[0]);
});
iconRemover?.addEventListener("click", () => changeIcon(`${iconPicker?.dataset.url}/remove`));
matchPicker();
