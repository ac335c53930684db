// What the rules predict for the protocol.

import { Choice, ruleControls } from "./controls.js";
import { button, byId, make, option } from "./dom.js";
import { View } from "./view.js";

const EXAMPLES = [
  {
    name: "Order matters",
    lesson: "Pre before post strengthens the synapse, and the reverse weakens it. Drag lag_ms through zero.",
    rules: ["pair:hc"],
    protocol: ["pairing", {}],
  },
  {
    name: "So does rate",
    lesson: "Post comes first here, which weakens the synapse at low rates. Raise rate_hz: which rule changes its mind?",
    rules: ["pair:vc5", "triplet:vc5"],
    protocol: ["pairing", { lag_ms: "-10" }],
  },
  {
    name: "Three spikes",
    lesson: "Post, pre, post holds one pair of each order. Do they cancel? Move the spikes, or add a fourth.",
    rules: ["pair:hc", "triplet:hc", "cd:hc"],
    protocol: ["motif", { pre_ms: "10", post_ms: "0 20" }],
  },
  {
    name: "Calcium decides",
    lesson: "This rule knows nothing of pairs: it follows the calcium that spikes let in. Watch that below as you drag lag_ms: much calcium strengthens, and a little weakens.",
    rules: ["shouval:shouval2002"],
    protocol: ["pairing", {}],
  },
  {
    name: "Theta bursts",
    lesson: "For this standard protocol the rules disagree even about the sign. To weigh them by measurements, ask the data.",
    rules: ["pair:hc", "triplet:hc", "cd:hc"],
    protocol: ["tbs", {}],
  },
];

function percent(fraction) {
  const size = Math.abs(100 * fraction);
  const sign = size < 0.05 ? "" : fraction < 0 ? "−" : "+";
  return `${sign}${size.toFixed(size < 10 ? 1 : 0)} %`;
}

/** Returns the views, after showing the first example. */
export function setUpRules(menu, spikes, onChange) {
  let chosen = [];
  const traced = make("select", { "aria-label": "Rule to trace", onchange: onChange });
  const whole = make("input", { type: "checkbox", onchange: onChange });
  const colourOf = (index) => menu.palette[index % menu.palette.length];
  const flagsOf = (rules) => [
    ...rules.map(({ choice }) => ["rule", choice.name]),
    ...rules.flatMap(({ choice }) => choice.settings({ prefix: `${choice.entry.name}.` })),
  ];

  function pick(name, preset) {
    const choice = new Choice(menu.rules.find((entry) => entry.name === name), preset);
    return { name, choice, element: ruleControls(choice, onChange) };
  }

  function choose(rules) {
    chosen = rules;
    chosen.forEach(({ element }, index) => element.style.setProperty("--colour", colourOf(index)));
    byId("rule-controls").replaceChildren(...chosen.map(({ element }) => element));
    for (const chip of byId("rule-chips").children) {
      const index = chosen.findIndex(({ name }) => name === chip.textContent);
      chip.setAttribute("aria-pressed", index >= 0);
      chip.style.setProperty("--colour", index >= 0 ? colourOf(index) : "");
    }
    traced.replaceChildren(...chosen.map(({ name }) => option(name, name)));
    traced.selectedIndex = chosen.length - 1;
  }

  function toggle(name) {
    const others = chosen.filter((rule) => rule.name !== name);
    choose(others.length < chosen.length ? others : [...chosen, pick(name)]);
    byId("lesson").textContent = chosen.length > 0 ? "" : "Pick a rule to see what it predicts.";
    onChange();
  }

  function showExample({ lesson, rules, protocol }) {
    byId("lesson").textContent = lesson;
    spikes.choose(...protocol);
    choose(rules.map((rule) => pick(...rule.split(":"))));
  }

  function outcomes({ columns }) {
    const cells = (name) => columns.find((column) => column.name === name).cells;
    const items = cells("rule").map((rule, row) => {
      const sem = +cells("dw_sem")[row];
      const error = sem > 0 ? ` ± ${percent(sem).slice(1)}` : "";
      const item = make("li", {}, make("b", {}, percent(+cells("dw")[row])), error, make("span", {}, rule));
      item.style.setProperty("--colour", colourOf(row));
      return item;
    });
    return make("ul", { className: "outcomes" }, ...items);
  }

  const view = (options, question) =>
    new View(byId("rules-views"), { ...options, question: () => (chosen.length > 0 ? question() : null) });
  const views = [
    view({ name: "outcome", title: "Change in the synapse's strength", wide: true, show: outcomes }, () => ({
      command: "run",
      flags: [...flagsOf(chosen), ...spikes.flags()],
    })),
    view({ name: "window", title: "Timing window", about: "The dashed line is your setting." }, () =>
      spikes.swept("timing", "run", flagsOf(chosen)),
    ),
    view({ name: "rate", title: "Rate curve", about: "The same spikes, faster or slower." }, () =>
      spikes.swept("rate", "run", flagsOf(chosen)),
    ),
    view({ name: "traces", title: "Inside the rule", wide: true }, () => {
      const rule = chosen[traced.selectedIndex];
      const zoom = !whole.checked;
      // Or a trace would end at the last spike, before its decay shows.
      const runsOn = zoom && rule.choice.value("window") === "settled" && !rule.choice.changes.has("window");
      const flags = [...flagsOf([rule]), ...spikes.flags({ overrides: zoom ? spikes.opening() : {} })];
      if (runsOn) flags.push(["set", "window=stimulus"]);
      return { command: "run", flags: [...flags, ["trace", "true"]], zoom };
    }),
  ];
  views.at(-1).part(".extras").append(traced, make("label", {}, whole, " The whole protocol, not just its start"));

  byId("rule-chips").append(...menu.rules.map(({ name, title }) => button(name, () => toggle(name), { title })));
  for (const example of EXAMPLES) {
    const show = () => {
      showExample(example);
      onChange();
    };
    byId("examples").append(button(example.name, show));
  }
  showExample(EXAMPLES[0]);
  return views;
}
