// Runs after editor/edits.js and editor/saving.js. It reads jobs from standard input, makes seeded
// random edits for each, and prints what test_edits.py checks.

function randomEdit(work, below) {
  const pick = items => items[below(items.length)];
  const [talk] = work.talks;
  const line = pick(talk.lines);
  const speaker = () => pick(speakersOf(talk));
  const place = below(line.words.length);
  const ofLine = (type, rest) => ({ type, talk: 0, line: line.id, ...rest });
  const common = [
    ofLine("act", { label: pick(work.acts).label }),
    ofLine("check", { checked: below(2) === 0 }),
    ofLine("split", { place }),
    ofLine("join"),
    ofLine("speaker", { speaker: speaker() }),
    line.words.length
      ? ofLine("word", { place, text: pick(["new", "two words", " "]) })
      : ofLine("join"),
  ];
  const rare = [
    ofLine("typedAct", { text: pick(["Question", "aside", " Aside "]) }),
    ofLine("addSpeaker", { name: pick(["A", "D", "E"]) }),
    { type: "renameSpeaker", talk: 0, speaker: speaker(), name: pick(["A", "B", "F"]) },
    { type: "mergeSpeakers", talk: 0, speaker: speaker(), into: speaker() },
  ];
  return below(100) ? pick(below(6) ? common : rare) : { type: "reset" };
}

function run({ source, acts, seed, numSteps }) {
  let state = seed + 1;
  const below = limit => {
    state = (state * 48271) % 2147483647;
    return state % Math.max(limit, 1);
  };
  const history = new EditHistory(workOf([source], acts));
  for (let step = 0; step < numSteps; step++) {
    try {
      if (below(8)) history.apply(randomEdit(history.work, below));
      else if (below(3)) history.undo();
      else history.redo();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  const { work, original, edits, numDone } = history;
  const [talk] = work.talks;
  const shown = talk.lines
    .filter(line => line.unit)
    .map(line => [
      talk.speakers[line.speaker],
      line.unit.label ?? null,
      line.words.map(word => word.text),
      isChecked(line),
    ]);
  const saved = savedText(work, original);
  const draft = JSON.parse(JSON.stringify({ edits, numDone }));
  const fromDraft = savedText(EditHistory.replayed(original, draft).work, original);
  while (history.undo());
  const undone = JSON.stringify(recordOf(history.work.talks[0]));
  for (let step = 0; step < numDone; step++) history.redo();
  const redone = savedText(history.work, original);
  return { shown, saved, fromDraft, undone, redone, types: edits.map(edit => edit.type) };
}

const jobs = JSON.parse(require("fs").readFileSync(0, "utf8"));
console.log(JSON.stringify(jobs.map(run)));
