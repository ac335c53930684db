// The protocol, which both halves of the page ask about.

import { Choice, protocolControls } from "./controls.js";
import { byId, option } from "./dom.js";

const rates = (usual) => (usual > 25 ? `log:1:${2 * usual}:31` : "log:0.1:50:31");
const SWEEPS = {
  timing: { lag_ms: () => "-80:80:2", shift_ms: () => "-80:80:2", phase_deg: () => "-180:180:15" },
  rate: { repeat_hz: rates, rate_hz: rates },
};
const SECONDS_TRACED = 0.3;

export class Spikes {
  constructor(menu, onChange) {
    Object.assign(this, { menu, onChange, visited: new Map() });
    const select = byId("protocol");
    const title = (entry) => (entry.name === "motif" ? "Place the spikes yourself" : entry.title);
    select.append(...menu.protocols.map((entry) => option(entry.name, `${entry.name}: ${title(entry)}`)));
    select.onchange = () => {
      this.choose(select.value);
      onChange();
    };
  }

  /** Without `changes`, a protocol is as the user left it. */
  choose(name, changes) {
    const entry = this.menu.protocols.find((each) => each.name === name);
    if (changes || !this.visited.has(name)) this.visited.set(name, new Choice(entry, "", changes));
    this.choice = this.visited.get(name);
    byId("protocol").value = name;
    byId("protocol-controls").replaceChildren(...protocolControls(this.choice, this.onChange));
  }

  flags(options) {
    return [["protocol", this.choice.name], ...this.choice.settings(options)];
  }

  /** The question that varies "timing" or "rate"; null if the protocol has no such setting. */
  swept(what, command, flags) {
    const key = this.choice.keyAmong(...Object.keys(SWEEPS[what]));
    if (!key) return null;
    const sweep = ["sweep", `${key}=${SWEEPS[what][key](+this.choice.preset.values[key])}`];
    return { command, flags: [...flags, ...this.flags({ except: key }), sweep], mark: parseFloat(this.choice.value(key)) || 0 };
  }

  /** Settings that cut the protocol down to its first moments, in which single spikes show. */
  opening() {
    const rate = +this.choice.value(this.choice.keyAmong("repeat_hz", "rate_hz"));
    const few = Math.ceil(SECONDS_TRACED * rate);
    const most = { pairs: few, repeats: few, pulses: few, bursts: 2, trains: 1, duration_s: 1 };
    return Object.fromEntries(Object.entries(most).filter(([key, limit]) => +this.choice.value(key) > limit));
  }
}
