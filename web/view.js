// One card of results. It asks the program a question, and shows the figure, table and recipes.

import { byId, make } from "./dom.js";
import { asCommand, asPython } from "./recipe.js";
import { setRemarks } from "./remarks.js";

const PIXELS_PER_POINT = 1.25;
// A quick answer is awaited, so that figures keep moving under a drag. A slow one is abandoned.
const PATIENCE_MS = 250;

async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read()).done; ) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

const failure = (text) => ({ remarks: [{ kind: "error", text }] });

async function send({ file, ...question }, signal, onProgress) {
  const line = `${JSON.stringify({ ...question, file: file?.name })}\n`;
  const response = await fetch("ask", { method: "POST", body: new Blob([line, file?.bytes ?? ""]), signal });
  if (!response.ok) return failure(await response.text());
  let answer = failure("the answer was cut short.");
  for await (const message of linesOf(response)) {
    if ("progress" in message) onProgress(message.progress);
    else answer = message;
  }
  return answer;
}

function tableOf({ columns, rows }) {
  const shown = (column, text) =>
    column.isText || !Number.isFinite(parseFloat(text)) ? text : String(+(+text).toPrecision(4));
  const cell = (tag, column, text) => make(tag, { className: column.isText ? "" : "number" }, text);
  const body = columns[0].cells.map((_, row) =>
    make("tr", {}, ...columns.map((column) => cell("td", column, shown(column, column.cells[row])))),
  );
  const head = make("tr", {}, ...columns.map((column) => cell("th", column, column.name)));
  const count = body.length < rows ? `The first ${body.length} of ${rows} rows. The CSV has all.` : `Rows: ${rows}`;
  return make("table", {}, make("caption", {}, count), make("thead", {}, head), make("tbody", {}, ...body));
}

export class View {
  /**
   * `question` gives a command and its flags, or null if there is nothing to ask. `show` may make
   * something to stand in place of the figure, and `home` may say where a remark belongs.
   */
  constructor(parent, { name, title, about = "", wide = false, question, show, home, onAnswer }) {
    Object.assign(this, { name, title, question, show, home, onAnswer });
    this.element = byId("view").content.firstElementChild.cloneNode(true);
    this.element.id = name;
    this.element.classList.toggle("wide", wide);
    this.part("h2").textContent = title;
    this.part(".about").textContent = about;
    this.part(".figure").setAttribute("aria-label", title);
    this.part(".cancel").onclick = () => this.cancel();
    this.part(".again").onclick = () => this.restart();
    for (const toggle of this.element.querySelectorAll("[data-shows]")) toggle.onclick = () => this.unfold(toggle);
    for (const save of this.element.querySelectorAll("[data-saves]")) save.onclick = () => this.save(save.dataset.saves);
    for (const code of this.element.querySelectorAll(".code")) {
      code.lastElementChild.onclick = () => navigator.clipboard.writeText(code.firstElementChild.textContent);
    }
    parent.append(this.element);
  }

  part(selector) {
    return this.element.querySelector(selector);
  }

  /** Asks again if the question has changed. */
  update() {
    const question = this.question();
    this.element.hidden = !question;
    if (!question) return this.clear();
    const key = JSON.stringify({ ...question, file: question.file?.number });
    if (key === this.key) return;
    this.key = key;
    this.waiting = question;
    this.part(".command pre").textContent = asCommand(question);
    this.part(".python pre").textContent = asPython(question);
    if (!this.running) this.work();
    else if (!this.impatience) this.impatience = setTimeout(() => this.running.abort(), PATIENCE_MS);
  }

  restart() {
    this.key = null;
    this.update();
  }

  clear() {
    this.key = this.waiting = this.answer = null;
    this.running?.abort();
    this.part(".figure").replaceChildren();
    this.part(".table").replaceChildren();
    setRemarks(this, []);
  }

  cancel() {
    this.waiting = null;
    this.running?.abort();
    this.element.classList.add("stale");
    this.part(".again").hidden = false;
    this.part(".again").focus();
  }

  async work() {
    const bar = this.part("progress");
    this.part(".again").hidden = true;
    this.element.setAttribute("aria-busy", true);
    while (this.waiting) {
      const room = this.part(".figure").clientWidth / PIXELS_PER_POINT;
      const question = { ...this.waiting, view: this.name, room };
      const { signal } = (this.running = new AbortController());
      this.waiting = null;
      bar.removeAttribute("value");
      try {
        const answer = await send(question, signal, (share) => {
          if (share > 0) bar.value = share;
          this.element.classList.add("slow");
        });
        byId("offline").hidden = true;
        if (!signal.aborted) this.display(answer);
      } catch (error) {
        if (!signal.aborted) this.fail(error);
      }
      clearTimeout(this.impatience);
      this.running = this.impatience = null;
    }
    this.element.classList.remove("slow");
    this.element.setAttribute("aria-busy", false);
  }

  fail(error) {
    console.error(error);
    this.key = null;
    this.element.classList.add("stale");
    byId("offline").hidden = false;
  }

  display(answer) {
    this.element.classList.toggle("stale", !answer.columns);
    setRemarks(this, answer.remarks);
    this.answer = answer.columns ? answer : null;
    if (this.answer) {
      this.part(".figure").replaceChildren(this.show?.(answer) ?? this.figureOf(answer));
      for (const save of this.element.querySelectorAll("[data-saves]")) {
        save.hidden = !answer.figure && save.dataset.saves !== "csv";
      }
      this.fillTable();
    }
    this.onAnswer?.(this.answer);
  }

  figureOf(answer) {
    if (!answer.figure) return tableOf(answer);
    const svg = new DOMParser().parseFromString(answer.figure, "image/svg+xml").documentElement;
    const width = svg.viewBox.baseVal.width * PIXELS_PER_POINT;
    // It may shrink a little. Beyond that its text would be too small, so it scrolls.
    Object.assign(svg.style, { width: `${width}px`, minWidth: `${0.75 * width}px` });
    svg.setAttribute("role", "img");
    svg.setAttribute("aria-label", `${this.title}. The table has its numbers.`);
    return svg;
  }

  fillTable() {
    if (this.answer && !this.part(".table").hidden) this.part(".table").replaceChildren(tableOf(this.answer));
  }

  unfold(chosen) {
    for (const toggle of this.element.querySelectorAll("[data-shows]")) {
      const drawer = this.part(`.${toggle.dataset.shows}`);
      drawer.hidden = toggle !== chosen || !drawer.hidden;
      toggle.setAttribute("aria-expanded", !drawer.hidden);
    }
    this.fillTable();
  }

  async save(extension) {
    if (!this.answer) return;
    const response = await fetch(`result/${this.answer.name}.${extension}`).catch((error) => this.fail(error));
    if (!response) return;
    if (!response.ok) return setRemarks(this, failure(await response.text()).remarks);
    const href = URL.createObjectURL(await response.blob());
    make("a", { href, download: `${this.name}.${extension}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
