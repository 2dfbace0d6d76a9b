// Builds the page. Text only ever enters it as text nodes.

/** @typedef {Node|string|false|null|undefined} Child */

/**
 * @template {HTMLElement|SVGElement} T
 * @param {T} element
 * @param {Record<string, any>} attributes A function is a listener, and `style` is an object.
 * @param {Child[]} children
 */
function dressed(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (name === "style") { for (const key in value) element.style.setProperty(key, value[key]); }
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  fill(element, children);
  return element;
}

/**
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, children) {
  element.replaceChildren(.../** @type {(Node|string)[]} */ (children.filter(Boolean)));
}

/** @type {(tag: string, attributes?: Record<string, any>, ...children: Child[]) => HTMLElement} */
export const make = (tag, attributes = {}, ...children) => dressed(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Record<string, any>, ...children: Child[]) => SVGElement} */
export const draw = (tag, attributes = {}, ...children) =>
  dressed(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(sign: string, label: string, click: () => unknown) => HTMLElement} */
export const iconButton = (sign, label, click) => make("button", { "aria-label": label, title: label, click }, sign);

/** @param {string} id */
export const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @param {string} selector */
export const all = (selector) => /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(selector)]);

/** @param {Event} event */
export const target = (event) => /** @type {HTMLInputElement} */ (event.target);

/**
 * @param {string} label
 * @param {string[][]} choices
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function menu(label, choices, chosen, choose) {
  const options = choices.map(([value, text]) => make("option", { value, selected: value === chosen }, text ?? value));
  const change = (/** @type {Event} */ event) => choose(target(event).value);
  return make("select", { "aria-label": label, "data-key": label, change }, ...options);
}

/**
 * @param {string} label
 * @param {Child[]} head
 * @param {Node[]} rows
 */
export function table(label, head, rows) {
  const header = make("tr", {}, ...head.map((cell) => make(cell ? "th" : "td", {}, cell)));
  const whole = make("table", {}, make("thead", {}, header), make("tbody", {}, ...rows));
  return make("div", { class: "sheet", tabindex: 0, role: "region", "aria-label": label }, whole);
}

/** @param {number} value */
export const brief = (value) => String(value >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));

/**
 * Redraws, and gives the focus back to the element with the same `data-key`.
 * @param {() => void} redraw
 */
export function keepingFocus(redraw) {
  const key = document.activeElement?.getAttribute("data-key");
  redraw();
  if (key && document.activeElement === document.body) {
    all(`[data-key="${CSS.escape(key)}"]`)[0]?.focus({ preventScroll: true });
  }
}

let fading = 0;

/**
 * @param {string} text
 * @param {boolean} stays
 */
export function say(text, stays = false) {
  byId("message").textContent = text;
  clearTimeout(fading);
  if (!stays) fading = setTimeout(() => (byId("message").textContent = ""), 4000 + 40 * text.length);
}
