// The browser's half of FrontEnd. It finds the rest of the panel by its CSS classes.

const NUDGES = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const STEP_KEYS = ["ArrowRight", "ArrowDown", "PageDown"]; // a clicker sends one of these
const OWN_KEYS = "data-lm-suppress-shortcuts"; // Jupyter leaves such an element's keys alone
const RELEASE_MS = 150; // a slider's last value must reach the kernel before its release does
const SLOW_MS = 400; // of work, after which a spinner shows and the old picture is veiled

function placeIn(box, event) {
  const share = (part, whole) => Math.min(Math.max(part / whole, 0), 1);
  return {
    x: share(event.clientX - box.left, box.width),
    y: share(box.bottom - event.clientY, box.height),
  };
}

function handles({ model, el, root, on, tell }) {
  const elements = new Map();
  // The moves of one drag share a grab, which is the time at which it began.
  const move = (name, place, { timeStamp }) => tell("drag", { name, ...place, grab: timeStamp });

  function create(name) {
    const element = el.appendChild(document.createElement("div"));
    Object.assign(element, { className: `rs-handle rs-handle-${name}`, tabIndex: 0, role: "slider" });
    element.setAttribute(OWN_KEYS, "true");
    on(element, "keydown", (event) => {
      if (!(event.key in NUDGES)) return;
      event.preventDefault();
      const { x, y } = model.get("handles").find((handle) => handle.name === name);
      const nudge = NUDGES[event.key];
      move(name, { x: x + 0.02 * nudge, y: y + 0.04 * nudge }, event);
    });
    on(element, "pointerdown", (down) => {
      const box = el.getBoundingClientRect();
      const follow = (event) => move(name, placeIn(box, event), down);
      // The root takes the pointer, because a handle may go while it is held.
      root.setPointerCapture(down.pointerId);
      on(root, "pointermove", follow);
      on(root, "lostpointercapture", () => root.removeEventListener("pointermove", follow), { once: true });
    });
    return element;
  }

  function draw() {
    const wanted = model.get("handles");
    // To hide one even for a moment would take the focus from it.
    for (const [name, element] of elements) element.hidden = !wanted.some((it) => it.name === name);
    for (const { name, label, x, y } of wanted) {
      if (!elements.has(name)) elements.set(name, create(name));
      const element = elements.get(name);
      Object.assign(element, { ariaLabel: label, ariaDescription: label });
      element.ariaValueNow = Math.round(100 * (name === "c" ? y : x));
      Object.assign(element.style, { left: `${100 * x}%`, bottom: `${100 * y}%` });
    }
  }
  model.on("change:handles", draw);
  draw();
}

function holding({ root, on, tell }) {
  let release;
  on(root, "pointerdown", (event) => {
    if (!event.target.closest(".rs-handle, .slider-container")) return;
    clearTimeout(release);
    // A longer message in a field would move the plot under the hand.
    const fields = root.querySelector(".rs-fields");
    fields.style.height = `${fields.getBoundingClientRect().height}px`;
    root.toggleAttribute("data-held", true);
    tell("dragging", true);
  }, { capture: true });
  for (const name of ["pointerup", "pointercancel"]) {
    on(window, name, () => {
      if (!root.hasAttribute("data-held")) return;
      root.toggleAttribute("data-held", false);
      root.querySelector(".rs-fields").style.height = "";
      release = setTimeout(() => tell("dragging", false), RELEASE_MS);
    }, { capture: true });
  }
}

function waiting({ model, root }) {
  let timer;
  function follow() {
    clearTimeout(timer);
    root.ariaBusy = model.get("busy");
    if (model.get("busy")) timer = setTimeout(() => root.toggleAttribute("data-slow", true), SLOW_MS);
    else root.toggleAttribute("data-slow", false);
  }
  model.on("change:busy", follow);
  follow();
}

function tips({ model, root, on, tell, signal }) {
  const tip = root.appendChild(document.createElement("div"));
  const ring = root.appendChild(document.createElement("div"));
  Object.assign(tip, { className: "rs-tip", role: "tooltip", hidden: true });
  Object.assign(ring, { className: "rs-ring", hidden: true });
  signal.addEventListener("abort", () => [tip, ring].forEach((element) => element.remove()));
  let area = null; // the plotting area that the pointer is in

  function show(text, x, top, bottom) {
    const outer = root.getBoundingClientRect();
    Object.assign(tip, { textContent: text, hidden: false });
    const left = Math.min(x - outer.left - tip.offsetWidth / 2, outer.width - tip.offsetWidth);
    const above = top - outer.top - tip.offsetHeight - 6;
    tip.style.translate = `${Math.max(left, 0)}px ${above < 0 ? bottom - outer.top + 6 : above}px`;
  }

  function hide() {
    tip.hidden = ring.hidden = true;
    if (area) tell("pointer", {});
    area = null;
  }

  function explain(event) {
    const term = event.target.closest("[aria-description]");
    if (!term) return false;
    hide();
    const box = term.getBoundingClientRect();
    show(term.getAttribute("aria-description"), box.left + box.width / 2, box.top, box.bottom);
    return true;
  }

  on(root, "pointermove", (event) => {
    if (event.buttons) return hide();
    if (explain(event)) return;
    const under = event.target.closest(".rs-plots .rs-area");
    if (under !== area || !under) hide();
    if (!(area = under)) return;
    const box = area.getBoundingClientRect();
    const plot = [...root.querySelectorAll(".rs-plots .rs-area")].indexOf(area);
    tell("pointer", { plot, ...placeIn(box, event), width: box.width, height: box.height });
  });
  on(root, "focusin", (event) => event.target.matches(":focus-visible") && explain(event));
  for (const name of ["pointerleave", "focusout", "keydown"]) on(root, name, hide);

  model.on("change:tip", () => {
    if (!area) return;
    const { text, x, y } = model.get("tip");
    tip.hidden = ring.hidden = !text;
    if (!text) return;
    const box = area.getBoundingClientRect(), outer = root.getBoundingClientRect();
    const across = box.left + x * box.width, down = box.bottom - y * box.height;
    ring.style.translate = `${across - outer.left}px ${down - outer.top}px`;
    show(text, across, down - 10, down + 10);
  });
}

function presenting({ model, root, on, tell }) {
  const isOn = () => root.hasAttribute("data-presenting");

  async function enter() {
    // The notebook must not close up behind the panel, or Jupyter may take its cell off the page.
    root.parentElement.style.minHeight = `${root.offsetHeight}px`;
    root.toggleAttribute("data-presenting", true);
    root.setAttribute(OWN_KEYS, "true");
    root.tabIndex = -1;
    try {
      await root.requestFullscreen();
    } catch {
      // Only a click may fill the screen. Without one, a popover fills the window.
      root.popover = "manual";
      if (isOn() && root.isConnected) root.showPopover();
    }
    root.focus();
  }

  function leave() {
    for (const name of ["data-presenting", OWN_KEYS, "popover", "tabindex"]) root.removeAttribute(name);
    root.parentElement.style.minHeight = "";
    if (document.fullscreenElement === root) document.exitFullscreen();
    root.querySelector(".rs-present").focus({ preventScroll: true });
  }

  function follow() {
    if (model.get("presenting") !== isOn()) (isOn() ? leave : enter)();
  }

  on(root, "click", (event) => {
    if (event.target.closest(".rs-present, .rs-leave")) tell("presenting", !isOn());
  });
  on(root, "fullscreenchange", () => document.fullscreenElement || tell("presenting", false));
  for (const name of ["keydown", "keyup"]) {
    on(window, name, (event) => {
      if (!isOn() || event.ctrlKey || event.metaKey || event.altKey) return;
      const takesArrows = event.target.closest?.(".rs-handle, select");
      const steps = STEP_KEYS.includes(event.key) && !takesArrows;
      if (!steps && event.key !== " " && event.key !== "Escape") return;
      event.preventDefault();
      event.stopPropagation();
      if (name === "keyup" || (event.repeat && !steps)) return;
      if (event.key === "Escape") tell("presenting", false);
      else root.querySelector(steps ? ".rs-step-once" : ".rs-play").click();
    }, { capture: true });
  }
  model.on("change:presenting", follow);
  follow();
}

function keyboard({ root, on }) {
  on(root, "focusin", ({ target }) => target.matches("select") && target.setAttribute(OWN_KEYS, "true"));
  // Enter applies a formula, and must not scroll it out of a field that has one row.
  on(root, "input", ({ target }) => {
    if (/^.*\n+$/.test(target.value)) requestAnimationFrame(() => (target.scrollTop = 0));
  });
  // An enlarged plot is shown in the first card, whose button then brings the others back.
  on(root, "click", ({ target }) => target.closest(".rs-enlarge") && root.querySelector(".rs-enlarge").focus());
}

// bqplot waits 300 ms before it follows a new size, and its marks are off their axes meanwhile.
// So each figure keeps the size that it was first drawn at, and its picture is stretched to fit.
function stretching({ root, signal }) {
  function fit() {
    for (const ground of root.querySelectorAll(".bqplot .plotarea_background")) {
      const [width, height] = ["width", "height"].map((name) => Number(ground.getAttribute(name)));
      if (!(width > 0 && height > 0)) continue;
      const figure = ground.closest(".bqplot");
      for (const layer of figure.querySelectorAll(":scope > svg")) {
        layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
        layer.setAttribute("preserveAspectRatio", "none");
      }
      if (figure.hasAttribute("data-stretched")) continue;
      Object.assign(figure.style, { width: `${width}px`, height: `${height}px` });
      figure.toggleAttribute("data-stretched", true);
    }
  }
  const observer = new MutationObserver(fit);
  observer.observe(root, { attributeFilter: ["width", "height"], subtree: true });
  signal.addEventListener("abort", () => observer.disconnect());
  fit();
}

function theme({ root, tell, signal }) {
  const look = () => tell("dark", getComputedStyle(root).getPropertyValue("--rs-theme") === "dark");
  const observer = new MutationObserver(look);
  observer.observe(document.body, { attributeFilter: ["class", "data-jp-theme-light"] });
  signal.addEventListener("abort", () => observer.disconnect());
  look();
}

function render({ model, el }) {
  const controller = new AbortController();
  const { signal } = controller;
  const on = (target, name, act, options) => target.addEventListener(name, act, { ...options, signal });
  const tell = (name, value) => {
    if (signal.aborted) return;
    model.set(name, value);
    model.save_changes();
  };
  // A view is rendered before it is put in the page.
  (function start() {
    if (signal.aborted) return;
    const root = el.isConnected && el.closest(".rejsamp-panel");
    if (!root) return setTimeout(start, 50);
    for (const part of [keyboard, handles, holding, waiting, tips, presenting, stretching, theme]) part({ model, el, root, on, tell, signal });
  })();
  return () => controller.abort();
}

export default { render };
