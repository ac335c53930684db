// Spikes on time lines, which are placed, moved and removed by pointer or by keyboard.

import { button, make } from "./dom.js";

const TICKS = 5;
const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

/** Each train has a name, and gets and sets its times as text. */
export function timeline(trains) {
  const timesOf = (train) => train.get().split(/\s+/).filter(Boolean).map(Number).filter(Number.isFinite);
  const ruler = make("div", { className: "ruler", "aria-hidden": true });
  let low, high, isDragging;
  const place = (element, time) => (element.style.left = `${(100 * (time - low)) / (high - low)}%`);

  function rescale() {
    const times = trains.flatMap(timesOf);
    const [first, last] = [Math.min(0, ...times), Math.max(0, ...times)];
    const fits = (tick) => (Math.ceil(first / tick - 1.25) + TICKS - 0.25) * tick >= last;
    const tick = [20, 50, 100, 200, 500].find(fits) ?? 10 ** Math.ceil(Math.log10((last - first) / 2));
    low = Math.ceil(first / tick - 1.25) * tick;
    high = low + TICKS * tick;
    const marks = Array.from({ length: TICKS + 1 }, (_, k) => {
      const mark = make("span", {}, `${low + k * tick}${k === TICKS ? " ms" : ""}`.replace("-", "−"));
      place(mark, low + k * tick);
      return mark;
    });
    ruler.replaceChildren(...marks);
  }

  function lane(train) {
    const track = make("div", { className: "track" });
    const timeAt = ({ clientX }) => {
      const { left, width } = track.getBoundingClientRect();
      return Math.round(low + (high - low) * Math.min(Math.max((clientX - left) / width, 0), 1));
    };
    const edit = (index, removed, ...added) => {
      const times = timesOf(train);
      times.splice(index, removed, ...added);
      train.set(times.join(" "));
    };
    const add = (time) => {
      edit(Infinity, 0, time);
      track.lastChild.focus();
    };
    const remove = (index) => {
      edit(index, 1);
      (track.lastChild ?? adder).focus();
    };
    const adder = button("+", () => add(Math.max(-10, ...timesOf(train)) + 10), { "aria-label": `Add a ${train.name} spike` });
    const remover = button("−", () => remove(-1), { "aria-label": `Remove a ${train.name} spike` });

    track.onpointerdown = (event) => {
      event.preventDefault();
      isDragging = true;
      if (event.target === track) add(timeAt(event));
      else event.target.focus();
      const spike = document.activeElement;
      const index = [...track.children].indexOf(spike);
      const isAway = ({ clientY }) => Math.abs(clientY - event.clientY) > 50;
      track.setPointerCapture(event.pointerId);
      track.onpointermove = (move) => {
        spike.classList.toggle("leaving", isAway(move));
        edit(index, 1, timeAt(move));
      };
      track.onpointerup = track.onpointercancel = (end) => {
        track.onpointermove = track.onpointerup = track.onpointercancel = isDragging = null;
        spike.classList.remove("leaving");
        if (end.type === "pointerup" && isAway(end)) remove(index);
        refresh();
      };
    };
    track.onkeydown = (event) => {
      const index = [...track.children].indexOf(event.target);
      const step = KEY_STEPS[event.key] * (event.shiftKey ? 10 : 1);
      if (step) edit(index, 1, +(timesOf(train)[index] + step).toPrecision(12));
      else if (event.key === "Delete" || event.key === "Backspace") remove(index);
      else return;
      event.preventDefault();
    };

    // Spikes keep their elements, so that the one being moved keeps the focus.
    const draw = () => {
      const times = timesOf(train);
      while (track.children.length > times.length) track.lastChild.remove();
      times.forEach((time, index) => {
        const spike =
          track.children[index] ??
          track.appendChild(make("div", { className: "spike", tabIndex: 0, role: "slider", "aria-label": `${train.name} spike` }));
        const state = { valuenow: time, valuemin: low, valuemax: high, valuetext: `${time} ms` };
        for (const [name, value] of Object.entries(state)) spike.setAttribute(`aria-${name}`, value);
        place(spike, time);
      });
    };
    return { draw, element: make("div", { className: `lane ${train.name}` }, make("b", {}, train.name), track, adder, remover) };
  }

  const lanes = trains.map(lane);
  function refresh() {
    if (!isDragging) rescale();
    for (const { draw } of lanes) draw();
  }
  refresh();
  const hint = "Click a line to add a spike. Drag one to move it, or off the line to remove it. Arrow keys and Delete work too.";
  const element = make("div", { className: "timeline" }, ...lanes.map((each) => each.element), ruler, make("p", { className: "hint" }, hint));
  return { element, refresh };
}
