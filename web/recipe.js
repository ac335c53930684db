// A question as a command line and as Python. Its flags are pairs of a name and a value.

const SWITCHES = new Set(["trace", "posterior"]);

const shellWord = (text) =>
  /^[\w.,:=+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

export function asCommand({ command, flags }) {
  const words = flags.map(([name, value]) =>
    SWITCHES.has(name)
      ? `--${name}`
      : `--${name}${value.startsWith("-") ? "=" : " "}${shellWord(value)}`,
  );
  return ["hebbline", command, ...words].join(" ");
}

const isNumber = (text) => /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/.test(text);

function pythonValue(text) {
  if (isNumber(text)) return text;
  const pieces = text.split(" ");
  return pieces.every(isNumber) ? `[${pieces.join(", ")}]` : JSON.stringify(text);
}

function pythonArgument(name, values) {
  if (SWITCHES.has(name)) return "True";
  if (name === "set" || name === "sweep") {
    const entries = values.map((setting) => {
      const [, key, value] = setting.match(/^(.*?)=(.*)$/s);
      return `${JSON.stringify(key)}: ${pythonValue(value)}`;
    });
    return `{${entries.join(", ")}}`;
  }
  if (name === "effort") return values[0];
  const texts = values.map((value) => JSON.stringify(value));
  return texts.length === 1 ? texts[0] : `[${texts.join(", ")}]`;
}

export function asPython({ command, flags }) {
  const byName = new Map();
  for (const [name, value] of flags) byName.set(name, [...(byName.get(name) ?? []), value]);
  const lines = [...byName].map(([name, values]) => `    ${name}=${pythonArgument(name, values)},`);
  return ["import hebbline", "", `result = hebbline.${command}(`, ...lines, ")", "hebbline.plot(result)"].join("\n");
}
