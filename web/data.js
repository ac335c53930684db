// What measurements say: the forecast, the ranking of the rules, and the next experiment.

import { byId, option } from "./dom.js";
import { answersFor, setRemarks } from "./remarks.js";
import { View } from "./view.js";

const FIRST_STUDY = "wang2005_hc";
const DROPPED = "";

/** Returns the views. `onDrop` is called when a file has come. */
export function setUpData(menu, spikes, onChange, onDrop) {
  const [study, source] = [byId("study"), byId("data-source")];
  const droppedOption = option(DROPPED, "");
  const refusals = { element: source };
  let dropped = null;
  // The long work waits until the data have been read without error.
  let readable = null;

  function data() {
    if (study.value !== DROPPED) return { name: study.value, flags: [["data", study.value]] };
    const [sheet, where] = [byId("sheet").value.trim(), byId("where").value.trim()];
    const name = sheet ? `${dropped.name}:${sheet}` : dropped.name;
    return { name, flags: [["data", name], ...(where ? [["where", where]] : [])], file: dropped };
  }

  function changeData() {
    const entry = menu.data.find(({ name }) => name === study.value);
    byId("study-about").textContent = entry ? `${entry.title}. ${entry.citation}` : "";
    byId("file-options").hidden = Boolean(entry);
    answersFor(source, data().name, "data");
    readable = null;
    views[0].clear();
    setRemarks(refusals, []);
  }

  async function take(file) {
    if (!file) return;
    const refuse = (text) => setRemarks(refusals, [{ kind: "error", text: `${file.name} ${text}` }]);
    const bytes = file.size > menu.mostFileBytes ? null : await file.arrayBuffer().catch(() => null);
    if (bytes) {
      dropped = { name: file.name, bytes, number: (dropped?.number ?? 0) + 1 };
      droppedOption.textContent = `Your file: ${file.name}`;
      study.prepend(droppedOption);
      study.value = byId("sheet").value = byId("where").value = DROPPED;
      changeData();
    }
    onDrop();
    if (file.size > menu.mostFileBytes) {
      refuse(`is over the page's limit of ${menu.mostFileBytes / 1e6} MB. The command takes larger files.`);
    } else if (!bytes) {
      refuse("cannot be read. Drop one file, not a folder.");
    }
  }

  // What was said of the reading is not repeated under every figure.
  const home = ({ text }) => (readable?.remarks.some((remark) => remark.text === text) ? views[0].element : null);
  const view = (options, question) =>
    new View(byId("data-views"), {
      wide: true,
      home,
      ...options,
      question: () => {
        const asked = readable && question(data());
        const effort = byId("quick").checked ? [["effort", "0.1"]] : [];
        return asked && { ...asked, flags: [...asked.flags, ...effort], file: data().file };
      },
    });
  const views = [
    new View(byId("data-views"), {
      name: "reading",
      title: "How the data were read",
      about: "A row for each pattern of spikes. A change of 0.25 is a gain of 25 %.",
      wide: true,
      question: () => ({ command: "read", flags: data().flags, file: data().file }),
      home: ({ kind }) => (kind === "error" ? source : null),
      onAnswer: (answer) => {
        readable = answer;
        onChange();
      },
    }),
    view(
      {
        name: "band",
        title: "The data and the forecast",
        about: "The forecast has seen these points. The ranking below scores the rules on points left out.",
      },
      ({ name, flags }) => ({ command: "predict", flags: [...flags, ["at", name]] }),
    ),
    view(
      { name: "forecast", title: "Forecast for your spikes", about: "The band should hold nine outcomes in ten." },
      ({ flags }) => {
        const swept = spikes.swept("timing", "predict", flags) ?? spikes.swept("rate", "predict", flags);
        // Without the mark, which is not worth another fit each time that it moves.
        return { command: "predict", flags: swept?.flags ?? [...flags, ...spikes.flags()] };
      },
    ),
    view({ name: "ranking", title: "Which rule do the data favour?" }, ({ flags }) => ({
      command: "compare",
      flags: [...flags, ["posterior", "true"]],
    })),
    view({ name: "next", title: "What to measure next", about: "The experiments that would teach the most." }, ({ flags }) => ({
      command: "design",
      flags,
    })),
  ];

  views.at(-1).part("[data-shows=table]").click();

  study.append(...menu.data.map(({ name, title }) => option(name, `${name}: ${title}`)));
  study.value = FIRST_STUDY;
  study.onchange = byId("sheet").onchange = byId("where").onchange = () => {
    changeData();
    onChange();
  };
  byId("quick").onchange = onChange;
  byId("file").onchange = async ({ target }) => {
    await take(target.files[0]);
    // Or the same file could not be chosen again once it is mended.
    target.value = "";
  };
  document.ondragover = document.ondragleave = document.ondrop = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer.files[0]);
  };
  changeData();
  return views;
}
