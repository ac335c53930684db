// Puts each error, warning and note beside the control that it speaks of.

import { make } from "./dom.js";

const byView = new Map();

/** Marks an element as the place for remarks that name this word. */
export function answersFor(element, word, kind) {
  Object.assign(element.dataset, { word, kind });
}

function names(text, word) {
  const pieces = text.split(word);
  const isBreak = (letter) => !/\w/.test(letter ?? " ");
  return pieces.slice(1).some((after, k) => isBreak(pieces[k].at(-1)) && isBreak(after[0]));
}

function placeOf({ kind, text }) {
  const named = (wanted) =>
    [...document.querySelectorAll(`[data-kind="${wanted}"]`)].filter(
      (place) => !place.closest("[hidden]") && names(text, place.dataset.word),
    );
  const [rule] = named("rule");
  // A parameter is to blame for an error if the user has changed it. Warnings name one as a remedy.
  const changed = named("parameter").filter((place) => place.classList.contains("changed"));
  const parameter = changed.find((place) => rule?.contains(place)) ?? changed[0];
  if (kind === "error") return named("data")[0] ?? parameter ?? rule;
  return rule;
}

/** Replaces a view's remarks, and shows those of every view that is on screen. */
export function setRemarks(view, remarks) {
  if (view) byView.set(view, remarks);
  const lists = new Map([...document.querySelectorAll(".remarks")].map((list) => [list, new Map()]));
  for (const [{ element, home }, all] of byView) {
    for (const remark of element.closest("[hidden]") ? [] : all) {
      const place = home?.(remark) ?? placeOf(remark) ?? element;
      lists.get(place.querySelector(":scope > .remarks")).set(remark.text, remark.kind);
    }
  }
  for (const [list, texts] of lists) {
    const hasError = [...texts.values()].includes("error");
    list.parentElement.classList.toggle("wrong", hasError);
    // Left alone if it is the same, or a screen reader would repeat it.
    if (list.textContent === [...texts.keys()].join("")) continue;
    list.replaceChildren(...[...texts].map(([text, kind]) => make("p", { className: `remark ${kind}` }, text)));
    for (let at = list; hasError && (at = at.parentElement.closest("details")); ) at.open = true;
  }
}
