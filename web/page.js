// Joins the two halves of the page. It holds no science: every number comes from a command.

import { setUpData } from "./data.js";
import { byId } from "./dom.js";
import { setRemarks } from "./remarks.js";
import { setUpRules } from "./rules.js";
import { Spikes } from "./spikes.js";

const menu = await (await fetch("menu")).json();
let shown = "rules";

function update() {
  for (const view of views[shown]) view.update();
}

function show(half) {
  shown = half;
  for (const name of Object.keys(views)) {
    byId(`show-${name}`).setAttribute("aria-pressed", name === half);
    for (const part of document.querySelectorAll(`.for-${name}`)) part.hidden = name !== half;
  }
  setRemarks();
  update();
}

const spikes = new Spikes(menu, update);
const views = {
  rules: setUpRules(menu, spikes, update),
  data: setUpData(menu, spikes, update, () => show("data")),
};
for (const name of Object.keys(views)) byId(`show-${name}`).onclick = () => show(name);

// Figures are laid out for their width. Those of the data take long to make, and only shrink.
let width = innerWidth;
onresize = () => {
  if (width === innerWidth) return;
  width = innerWidth;
  for (const view of views.rules) view.key = null;
  update();
};
show(shown);
