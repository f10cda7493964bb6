/** Builds elements. Text always goes in as text. */

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} T
 * @param {T} made
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {(Node | string)[]} children */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {() => unknown} action @param {Attributes} attributes @param {(Node | string)[]} children */
export function button(action, attributes, ...children) {
  const made = html("button", { type: "button", ...attributes }, ...children);
  made.onclick = action;
  return made;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLInputElement} */ (document.getElementById(id));
}

/** Show a message until it is closed or replaced, or with no arguments hide it. @param {(Node | string)[]} parts */
export function say(...parts) {
  byId("message").hidden = parts.length === 0;
  byId("message").replaceChildren(
    html("span", {}, ...parts),
    button(() => say(), { "aria-label": "Close" }, "×"),
  );
}

/** A number with no needless zeros. @param {number} value */
export function rounded(value, digits = 2) {
  return String(Number(value.toFixed(digits)));
}
