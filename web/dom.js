// The page is built from these alone, never from markup, so users' text stays text.

export const byId = (id) => document.getElementById(id);

/** An element with properties and attributes (those with a hyphen, and role), and children. */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children);
  return element;
}

export const button = (text, onclick, properties = {}) =>
  make("button", { type: "button", onclick, ...properties }, text);

export const option = (value, text) => make("option", { value }, text);

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
