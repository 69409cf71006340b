/** How long a reload or a step back goes on with the same click, in milliseconds. */
var SAME_VISIT = 30 * 60 * 1000;

/**
 * Returns the page's plan. A page loaded again has a new token, which gives way to the first so that one visit is one click.
 * @param {{token?: string, at: number} | null} earlier
 * @returns {Plan}
 */
function readPlan(earlier) {
  var json = /** @type {HTMLScriptElement} */ (document.getElementById("plan")).text;
  var fresh = JSON.parse(json).token;
  var kept = earlier && Date.now() - earlier.at < SAME_VISIT && earlier.token;
  if (!fresh || !kept) return JSON.parse(json);
  for (var i = 0; i < document.links.length; i++) {
    var href = document.links[i].getAttribute("href") || "";
    document.links[i].setAttribute("href", href.split(fresh).join(kept));
  }
  return JSON.parse(json.split(fresh).join(kept));
}

/**
 * Notes the visit in its history entry, and takes any token out of the address bar, from where people share it.
 * @param {Plan} plan
 * @param {{token?: string, at: number} | null} earlier
 */
function rememberVisit(plan, earlier) {
  var query = plan.share_url.split("?")[1];
  var clean = /[?&]dl(_hop)?=/.test(location.search) ? location.pathname + (query ? "?" + query : "") : location.href;
  try {
    history.replaceState(
      earlier && earlier.token === plan.token ? earlier : { token: plan.token, at: Date.now() },
      "",
      clean
    );
  } catch (_refused) {}
}

/** @param {string} name */
function openGraph(name) {
  var tag = document.querySelector('meta[property="og:' + name + '"]');
  return (tag && tag.getAttribute("content")) || "";
}

/** @param {HTMLImageElement} image */
function hideIfBroken(image) {
  image.onerror = function () {
    image.style.display = "none";
  };
  // Asking again for a picture that has already failed reports the failure again. An SVG may have no width of its own.
  if (image.complete && !image.naturalWidth) image.setAttribute("src", image.src);
}

function runPage() {
  [].forEach.call(document.images, hideIfBroken);
  var earlier = history.state;
  var isReturn = !!earlier || !!(window.performance && performance.navigation && performance.navigation.type);
  var served = readPlan(earlier);
  var plan = planForDevice(served);
  var layout = plan === served ? document.body.className : "phone";
  var openButton = document.getElementById("open");
  var installButton = document.getElementById("install");

  var launcher = newLauncher("", plan, function (state) {
    if (state === "guide") return served.prompts && showGuide(served.prompts, plan.share_url);
    document.body.className = layout + " " + state;
    if (state === "download" && installButton) installButton.focus();
  });
  document.body.className = layout;
  rememberVisit(plan, earlier);

  if (openButton) openButton.addEventListener("click", launcher.open);
  [].forEach.call(document.querySelectorAll("[data-store]"), function (/** @type {Element} */ anchor) {
    anchor.addEventListener("click", function (tap) {
      launcher.install(tap, { store: anchor.getAttribute("data-store") || "", url: anchor.getAttribute("href") || "" });
    });
  });
  launcher.start(!isReturn);

  if (!served.wechat_app) return;
  configureWeChat("", served.wechat_app, plan.os, function (wx, cause) {
    launcher.note(wx ? "wechat_ready" : "wechat_error", cause);
    if (!wx) return;
    var card = {
      title: openGraph("title"),
      desc: openGraph("description"),
      link: plan.share_url,
      imgUrl: openGraph("image")
    };
    wx.updateAppMessageShareData(card);
    wx.updateTimelineShareData(card);
    if (openButton && plan.open.via === "wechat-tag") coverWithTag(openButton, plan.open, launcher);
  });
}

// A page that the browser loads on a guess is no click until it is shown.
if (document.prerendering) document.addEventListener("prerenderingchange", runPage);
else runPage();
