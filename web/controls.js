// The controls of a rule or a protocol, made from its table of parameters.

import { button, make, option, sentence } from "./dom.js";
import { answersFor } from "./remarks.js";
import { timeline } from "./timeline.js";

const STEPS = 200;
const UNIT_SIGNS = { deg: "°", um: "µm", uM: "µM" };
const LEAST_REACH = { ms: 80, deg: 180 };

/** A rule or protocol with a preset, and the values that the user has changed. */
export class Choice {
  constructor(entry, preset, changes = {}) {
    this.entry = entry;
    this.preset = entry.presets.find(({ name }) => name === preset) ?? entry.presets[0];
    this.changes = new Map(Object.entries(changes));
  }

  get name() {
    return this.preset.name ? `${this.entry.name}:${this.preset.name}` : this.entry.name;
  }

  value(key) {
    return this.changes.get(key) ?? this.preset.values[key];
  }

  /** The first of these keys that it has. */
  keyAmong(...keys) {
    return keys.find((key) => key in this.preset.values);
  }

  /** As flags, but for a key that is swept instead. */
  settings({ prefix = "", except, overrides = {} } = {}) {
    return [...new Map([...this.changes, ...Object.entries(overrides)])]
      .filter(([key]) => key !== except)
      .map(([key, value]) => ["set", `${prefix}${key}=${value}`]);
  }
}

/** A slider spans a few times the usual value. The box beside it takes any other. */
function sliderScale(parameter, usual) {
  const { kind, unit, plausible } = parameter;
  const fallback = Math.max(...plausible.map(Math.abs)) || (kind === "count" ? 10 : 1);
  const reach = Math.max(4 * Math.abs(usual), LEAST_REACH[unit] ?? 0) || fallback;
  let [low, high] = unit === "Hz" ? [0.1, Math.max(100, reach)] : [-reach, reach];
  low = Math.max(low, parameter.low ?? low);
  high = Math.min(high, parameter.high ?? high);
  if (unit === "Hz") {
    const place = (value) => Math.log10(Math.max(value, low));
    return { min: place(low), max: place(high), step: 0.02, place, value: (at) => +(10 ** at).toPrecision(2) };
  }
  const fine = 10 ** Math.ceil(Math.log10((high - low) / STEPS / 2));
  const step = kind === "count" ? 1 : fine;
  const min = (Math.ceil(low / step) + (parameter.excludesLow && low === parameter.low)) * step;
  return { min: +min.toPrecision(12), max: high, step, place: (value) => value, value: (at) => +(+at).toPrecision(12) };
}

/** Each returns the inputs for one kind of parameter, and a function that shows a value in them. */
const INPUTS = {
  choice(parameter, usual, set) {
    const choices = parameter.choices.map((name) => option(name, name));
    const select = make("select", { onchange: () => set(select.value) }, ...choices);
    return [[select], (text) => (select.value = text)];
  },

  toggle(parameter, usual, set) {
    const box = make("input", { type: "checkbox", onchange: () => set(box.checked ? "1" : "0") });
    return [[box], (text) => (box.checked = text === "1")];
  },

  times(parameter, usual, set) {
    const box = make("input", { type: "text", className: "times", spellcheck: false });
    box.onchange = () => set(box.value.trim());
    return [[box], (text) => (box.value = text)];
  },

  number(parameter, usual, set) {
    const box = make("input", { type: "text", placeholder: "auto", spellcheck: false });
    box.onchange = () => set(box.value.trim() || usual);
    const { min, max, step, place, value } = sliderScale(parameter, parseFloat(usual) || 0);
    const slider = make("input", { type: "range", min, max, step, "aria-label": `${parameter.name} slider` });
    slider.oninput = () => set(String(value(slider.value)), slider);
    const unit = UNIT_SIGNS[parameter.unit] ?? parameter.unit;
    const show = (text, source) => {
      box.value = text;
      if (source !== slider) slider.value = place(parseFloat(text) || 0);
      slider.setAttribute("aria-valuetext", `${text || "auto"} ${unit}`.trim());
    };
    return [[box, make("span", { className: "unit" }, unit), slider], show];
  },
};

function control(choice, parameter, onChange) {
  const { name, kind, help, low, high } = parameter;
  const usual = choice.preset.values[name];
  const isToggle = kind === "count" && low === 0 && high === 1;
  const [inputs, show] = (INPUTS[isToggle ? "toggle" : kind] ?? INPUTS.number)(parameter, usual, set);
  inputs[0].id = `${choice.entry.name}.${name}`;
  const label = make("label", { htmlFor: inputs[0].id }, sentence(help), " ", make("code", {}, name));
  const remarks = make("div", { className: "remarks", "aria-live": "polite" });
  const element = make("div", { className: "control" }, label, ...inputs, remarks);
  answersFor(element, name, "parameter");

  function refresh(source) {
    show(choice.value(name), source);
    element.classList.toggle("changed", choice.changes.has(name));
  }
  function set(text, source) {
    if (text === usual) choice.changes.delete(name);
    else choice.changes.set(name, text);
    refresh(source);
    onChange();
  }
  refresh();
  return { element, set, parameter };
}

const fold = (summary, ...children) => make("details", {}, make("summary", {}, summary), ...children);

export function protocolControls(choice, onChange) {
  let lines;
  const controls = choice.entry.parameters.map((parameter) =>
    control(choice, parameter, () => {
      lines?.refresh();
      onChange();
    }),
  );
  const trains = controls.filter(({ parameter }) => parameter.kind === "times");
  if (trains.length > 0) {
    lines = timeline(
      trains.map(({ parameter: { name }, set }) => ({ name: name.replace("_ms", ""), get: () => choice.value(name), set })),
    );
  }
  const elements = controls.map(({ element }) => element);
  const rest = elements.splice(elements.length > 6 ? 4 : 6);
  const more = fold("More settings", ...rest);
  more.open = rest.some((element) => element.classList.contains("changed"));
  return [...(lines ? [lines.element] : []), ...elements, ...(rest.length > 0 ? [more] : [])];
}

export function ruleControls(choice, onChange) {
  const { name, title, citation, equations, presets, parameters } = choice.entry;
  const body = make("div");
  const fill = () => {
    const controls = (isCommon) =>
      parameters
        .filter((parameter) => parameter.isCommon === isCommon)
        .map((parameter) => control(choice, parameter, onChange).element);
    body.replaceChildren(...controls(false), fold("Bounds, delays and more", ...controls(true)));
  };
  const choices = presets.map((preset) => option(preset.name, `${preset.name}: ${preset.help}`));
  const select = make("select", { "aria-label": `Preset of ${name}`, hidden: presets.length < 2 }, ...choices);
  const reset = () => {
    choice.preset = presets[select.selectedIndex];
    choice.changes.clear();
    fill();
    onChange();
  };
  Object.assign(select, { value: choice.preset.name, onchange: reset });
  fill();
  const element = make(
    "div",
    { className: "rule", id: `rule-${name}` },
    make("h3", {}, name, " ", make("span", {}, title)),
    select,
    make("div", { className: "remarks", "aria-live": "polite" }),
    fold("Parameters", body, button("Reset", reset)),
    fold("Equations and source", make("pre", { tabIndex: 0 }, equations), make("p", { className: "hint" }, citation)),
  );
  answersFor(element, name, "rule");
  return element;
}
