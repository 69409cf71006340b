import { inChinese, t, translatePage } from "./language.js";
import { phones } from "./phones.js";
import { byID, log, offer, showApp, showScreen } from "./view.js";

const { app } = document.body.dataset;
const form = /** @type {HTMLFormElement} */ (byID("choices"));

/** @param {string} name */
const chosen = (name) => String(new FormData(form).get(name));
const chosenPhone = () => phones.find((phone) => phone.name === chosen("phone")) ?? phones[0];

/** Returns the code of the chosen link, which may be a whole short URL on any host. */
const chosenCode = () => chosen("link").trim().split(/[?#]/)[0].split("/").filter(Boolean).pop() ?? "";

/** @param {number} bytes */
const randomHex = (bytes) =>
  Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) => byte.toString(16).padStart(2, "0")).join("");

/** One person's way from the link to the app. Each has a network of its own, so that earlier ones do not crowd it. */
class Journey {
  phone = chosenPhone();
  code = chosenCode();
  language = chosen("language") === "中文" ? "zh-CN" : "en-US";
  caller = { agent: this.phone.browsers[chosen("browser")], language: this.language, network: randomHex(4) };
  installID = randomHex(16);
  /** What Google Play would hand the app. */
  referrer = "";
  /** @type {Promise<unknown> | undefined} */
  clickSent;
  planShown = false;
  /** Each journey gets a new frame. In a shared one, the last journey's page could still run and act as this phone. */
  frame = /** @type {HTMLIFrameElement} */ (byID("page").cloneNode());

  start() {
    byID("page").replaceWith(this.frame);
    const { screen, hints, device } = this.phone;
    window.simulatedPhone = {
      screen,
      pixelRatio: device.pixel_ratio,
      language: this.language,
      hints: chosen("browser") === "Chrome" ? hints : undefined,
      onPlan: (plan) => this.notePlan(plan),
      onBeacon: (body) => this.sendClick(body),
      onNavigation: (url) => this.navigate(url),
    };
    byID("log").replaceChildren();
    byID("address").textContent = `${chosen("browser")} · ${location.host}/${this.code}`;
    this.load(this.query());
    showScreen("page");
  }

  query() {
    return `inviter=${encodeURIComponent(chosen("inviter"))}`;
  }

  /** @param {string} query */
  load(query) {
    const page = new URLSearchParams({ ...this.caller, code: this.code, query });
    this.frame.contentWindow?.location.replace(`/demo/page?${page}`);
  }

  /** @type {(route: string, body: string) => Promise<Response>} */
  post(route, body) {
    return fetch(`/demo/v1/${route}?${new URLSearchParams(this.caller)}`, { method: "POST", body });
  }

  /** @type {SimulatedPhone["onPlan"]} */
  notePlan({ os, environment, open, install }) {
    if (this.planShown) return;
    this.planShown = true;
    log(
      "GET",
      `/${this.code}?${this.query()}`,
      t("{0} on {1}: open by {2}, install from {3}.", environment, os, open.via, install.store),
    );
  }

  /** @param {string} body */
  sendClick(body) {
    const isFirst = !this.clickSent;
    this.clickSent = Promise.all([this.clickSent, this.post("clicks", body)]);
    const { device } = JSON.parse(body);
    if (isFirst && device) {
      log(
        "POST",
        "/v1/clicks",
        t("The page’s own script reports a {0} × {1} screen.", device.screen_width, device.screen_height),
      );
    }
  }

  /**
   * Does what a phone without the app would do with a URL.
   * @param {string} url
   */
  navigate(url) {
    const fallback = /browser_fallback_url=([^;]*)/.exec(url)?.[1];
    const target = new URL(fallback ? decodeURIComponent(fallback) : url);
    if (target.searchParams.has("dl_hop")) return this.load(target.search.slice(1));
    const [shown] = target.href.split("?");
    if (target.protocol === "shop:")
      return log("Phone", shown, t("No app answers, so the page will offer the download."));
    this.referrer = target.searchParams.get("referrer") ?? "";
    log(
      "Phone",
      shown,
      t(this.referrer ? "The store keeps the click token as its referrer." : "The store passes nothing on to the app."),
    );
    showScreen("store");
  }

  /** @param {boolean} asStranger Whether another phone on the same network installs the app. */
  async firstLaunch(asStranger) {
    await this.clickSent;
    const phone = asStranger ? phones[(phones.indexOf(this.phone) + 2) % phones.length] : this.phone;
    const request = {
      app,
      install_id: asStranger ? randomHex(16) : this.installID,
      referrer: (!asStranger && this.referrer) || undefined,
      device: { ...phone.device, language: this.language, timezone: Intl.DateTimeFormat().resolvedOptions().timeZone },
    };
    const answer = await (await this.post("first-launch", JSON.stringify(request))).json();
    if (this !== journey) return;
    const { screen_width, screen_height } = phone.device;
    log(
      "POST",
      "/v1/first-launch",
      t(
        asStranger
          ? "The app on a stranger’s {0} reports {1} × {2}, and gets:"
          : "The app on the {0} reports {1} × {2}, and gets:",
        phone.name,
        screen_width,
        screen_height,
      ),
      answer,
    );
    showApp(answer.destination);
  }
}

/** @type {Journey} */
let journey;

function restart() {
  journey = new Journey();
  journey.start();
}

/** @param {boolean} asStranger */
const launch = (asStranger) => () =>
  journey
    .firstLaunch(asStranger)
    .catch((error) => log("Error", "/v1/first-launch", t("Is the server still running? {0}", error)));

translatePage();
offer(
  "phone",
  phones.map((phone) => phone.name),
);
offer("browser", Object.keys(chosenPhone().browsers));
offer("language", inChinese ? ["中文", "English"] : ["English", "中文"]);
byID("phone").addEventListener("change", () => offer("browser", Object.keys(chosenPhone().browsers)));
form.addEventListener("change", restart);
form.addEventListener("submit", (event) => event.preventDefault());
byID("restart").addEventListener("click", restart);
byID("first-launch").addEventListener("click", launch(false));
byID("install").addEventListener("click", launch(false));
byID("stranger").addEventListener("click", launch(true));
restart();
