// The keys. The list that the page shows is made from the same table.

// `repeats` lets a key act again while it is held. `corrects` opens the panel, and needs a line.
const KEYS = [
  {
    keys: ["j", "ArrowDown"],
    does: "Go to the next line",
    repeats: true,
    run: page => page.step(1),
  },
  {
    keys: ["k", "ArrowUp"],
    does: "Go to the line before",
    repeats: true,
    run: page => page.step(-1),
  },
  { keys: ["n"], does: "Go to the next least certain line", run: page => page.goToLeastCertain() },
  { keys: [" "], does: "Play the line, or stop", run: page => page.playOrStop(false) },
  { keys: ["Shift+ "], does: "Play on from the line, or stop", run: page => page.playOrStop(true) },
  {
    keys: ["Enter"],
    does: "While correcting: mark the line as checked, and go on",
    run: page => page.accept(),
  },
  {
    keys: ["c"],
    does: "Mark the line as checked, or take the mark away",
    corrects: true,
    run: page => page.changeLine({ type: "check", checked: !isChecked(page.chosen.line) }),
  },
  {
    keys: ["a"],
    does: "Type an act",
    corrects: true,
    run: page => page.panel.typeInto("other-act"),
  },
  {
    keys: ["ArrowRight"],
    does: "Choose the next word",
    corrects: true,
    repeats: true,
    run: page => page.panel.moveCursor(1),
  },
  {
    keys: ["ArrowLeft"],
    does: "Choose the word before",
    corrects: true,
    repeats: true,
    run: page => page.panel.moveCursor(-1),
  },
  {
    keys: ["s"],
    does: "Split the line before the chosen word",
    corrects: true,
    run: page => page.changeLine({ type: "split", place: page.panel.cursor }),
  },
  {
    keys: ["e"],
    does: "Correct the chosen word",
    corrects: true,
    run: page => page.panel.typeInto("word"),
  },
  {
    keys: ["m"],
    does: "Join with the speaker's next line",
    corrects: true,
    run: page => page.changeLine({ type: "join" }),
  },
  {
    keys: ["p"],
    does: "Give the line to the next speaker",
    corrects: true,
    run: page => page.passLine(),
  },
  { keys: ["Ctrl+z"], does: "Undo", repeats: true, run: page => page.undo() },
  { keys: ["Ctrl+Z", "Ctrl+y"], does: "Redo", repeats: true, run: page => page.redo() },
  { keys: ["Ctrl+s"], does: "Save", whileTyping: true, run: page => page.save() },
  {
    keys: ["/"],
    does: "Search. Enter goes to the lines that were found",
    run: () => byId("search").focus(),
  },
  {
    keys: ["Escape"],
    does: "Clear the search, and go back to the line",
    whileTyping: true,
    run: page => page.backToLine(),
  },
  { keys: ["?"], does: "Show this list", run: page => page.showKeys() },
];

// The acts take the digits, then the capitals, and then the letters that are left.
const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];
const ACT_KEYS = [
  ..."1234567890",
  ...LETTERS.map(letter => letter.toUpperCase()),
  ...LETTERS.filter(letter => !KEYS.some(({ keys }) => keys.includes(letter))),
];

const KEY_NAMES = { ArrowDown: "↓", ArrowUp: "↑", ArrowLeft: "←", ArrowRight: "→", Escape: "Esc" };

function keyName(key) {
  return (
    KEY_NAMES[key] ??
    key.replace(/ $/, "Space").replace(/(?<=^|\+)[A-Z]$/, letter => `Shift+${letter.toLowerCase()}`)
  );
}

/** A key as the table spells it. A letter's case goes by Shift, so Caps Lock changes nothing. */
function keyOf({ key, code, shiftKey, ctrlKey, metaKey }) {
  const prefix = ctrlKey || metaKey ? "Ctrl+" : "";
  if (/^Key/.test(code) && /^\P{ASCII}$/u.test(key)) key = code.at(-1); // as on a Greek keyboard
  if (/^[a-z]$/i.test(key)) return prefix + (shiftKey ? key.toUpperCase() : key.toLowerCase());
  return prefix + (shiftKey && key === " " ? "Shift+ " : key);
}

function commandsOf(acts) {
  const actCommands = acts.slice(0, ACT_KEYS.length).map(({ label, name }, number) => ({
    keys: [ACT_KEYS[number]],
    does: `Act: ${name}`,
    corrects: true,
    run: page => page.changeLine({ type: "act", label }),
  }));
  return [...KEYS, ...actCommands];
}

function handleKey(page, event) {
  const { target } = event;
  const key = keyOf(event);
  const command = commandsOf(page.work.acts).find(({ keys }) => keys.includes(key));
  if (!command || event.altKey || event.isComposing || byId("keys").open) return;
  if (target.matches("input:not([type=checkbox]), select") && !command.whileTyping) return;
  const isControlsOwn =
    key === " " || key === "Enter" || (target.matches("audio") && key.startsWith("Arrow"));
  if (isControlsOwn && target.matches("button, input, summary, audio")) return;
  if (!page.chosen && (key.startsWith("Arrow") || key.endsWith(" "))) return; // these still scroll
  event.preventDefault();
  if (event.repeat && !command.repeats) return;
  if (command.corrects && !page.chosen) return page.say("Choose a line first.");
  if (command.corrects && !page.isCorrecting) page.setCorrecting(true);
  command.run(page);
}

function keyRows(acts) {
  return commandsOf(acts).map(({ keys, does }) => {
    const names = keys.flatMap(key => [element("kbd", {}, keyName(key)), " "]);
    return element("tr", {}, element("td", {}, ...names), element("td", {}, does));
  });
}
