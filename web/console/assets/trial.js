// Keeps a trial's steps up to date.

const steps = /** @type {HTMLElement} */ (document.getElementById("steps"));
const pause = 1000;
let shown = "";

async function refresh() {
  try {
    const answer = await fetch(steps.dataset.source ?? "", { redirect: "manual" });
    if (answer.type === "opaqueredirect") return location.reload(); // The session has ended.
    if (answer.status === 404) return document.getElementById("over")?.removeAttribute("hidden");
    const html = await answer.text();
    if (answer.ok && html !== shown) {
      shown = html;
      steps.innerHTML = html;
    }
  } catch {
    // The server may be restarting, with the flag that the trial asked for.
  }
  setTimeout(refresh, pause);
}

// The steps are replaced as they change, so their forms cannot have listeners of their own.
steps.addEventListener("submit", (event) => {
  const question = /** @type {HTMLFormElement} */ (event.target).dataset.question;
  if (question && !confirm(question)) event.preventDefault();
});

setTimeout(refresh, pause);
