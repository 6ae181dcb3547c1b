// The corrections, as a model that knows nothing of the page.
//
// Nothing here is changed in place: an edit makes a new `work`, which shares what it left alone.
//
//   work  { acts, talks }
//   act   { label, name, meaning }
//   talk  { source, speakers, mergedInto, lines }, a conversation. `source` is its embedded data.
//   line  { id, words, speaker, unit, oldNumbers }. `unit` holds the other keys of its unit, and
//         is null for words that are in no unit. `oldNumbers` are its units' numbers in the source.
//   word  { index, text, speaker, start, end }, with its index and its times in the source.
//
// A speaker is an index into `speakers`, which holds the names. An edit is plain JSON, such as
// { type: "split", talk: 0, line: "w12", place: 3 }, so that a draft can store it.

const LONGEST_JOINED_PAUSE = 10; // seconds
const MOST_LINES_JOINED_OVER = 5;

/** An edit that cannot be made. Its message is for the person who tried. */
class Refusal extends Error {}

function workOf(sources, acts) {
  return { acts, talks: sources.map(talkOf) };
}

function talkOf(source) {
  const { record, speakers, starts, ends } = source;
  const words = record.words.map(({ text, speaker = null }, index) => ({
    index,
    text,
    speaker: speakers.indexOf(speaker),
    start: starts[index],
    end: ends[index],
  }));
  const lines = source.rows.map(row => {
    const isUnit = !Array.isArray(row); // a row is a unit's number, or else a list of words
    const { words: indices, ...unit } = isUnit ? record.units[row] : { words: row };
    const own = indices.map(index => words[index]);
    const namesSpeaker = "speaker" in unit || !own.length;
    return {
      id: own.length ? idOf(own) : `u${row}`,
      words: own,
      speaker: namesSpeaker ? speakers.indexOf(unit.speaker ?? null) : own[0].speaker,
      unit: isUnit ? unit : null,
      oldNumbers: isUnit ? [row] : [],
    };
  });
  return { source, speakers, mergedInto: {}, lines };
}

const idOf = words => `w${words[0].index}`;
const startOf = line => line.words.reduce((time, word) => Math.min(time, word.start), Infinity);
const endOf = line => line.words.reduce((time, word) => Math.max(time, word.end), -Infinity);
const isChecked = line => line.unit?.checked === true;
const tidied = text => text.normalize().trim().replace(/\s+/g, " ");

/** The numbers of the speakers who have not been merged into another. */
function speakersOf(talk) {
  return [...talk.speakers.keys()].filter(speaker => !(speaker in talk.mergedInto));
}

/** The speaker's next line, if it is near enough to be the rest of this one. */
function lineToJoin(talk, line) {
  if (!line.words.length) return undefined;
  const after = talk.lines.indexOf(line) + 1;
  const near = talk.lines.slice(after, after + MOST_LINES_JOINED_OVER + 1);
  const next = near.find(other => other.words.length && other.speaker === line.speaker);
  if (!next || startOf(next) < startOf(line)) return undefined;
  return startOf(next) - endOf(line) <= LONGEST_JOINED_PAUSE ? next : undefined;
}

/** The act that a typed label or name stands for, whatever its capitals. */
function actTyped(acts, typed) {
  const isLike = text => text.toLowerCase() === typed.toLowerCase();
  return (
    acts.find(act => act.label === typed) ??
    acts.find(act => isLike(act.name)) ??
    acts.find(act => isLike(act.label))
  );
}

/** The work after an edit. It is the same object if the edit changes nothing. */
function edited(work, edit) {
  if (edit.type === "typedAct") return withTypedAct(work, edit);
  const talk = work.talks[edit.talk];
  const line = talk.lines.find(line => line.id === edit.line);
  const changed = EDITS[edit.type](talk, edit, line);
  return changed === talk ? work : { ...work, talks: work.talks.with(edit.talk, changed) };
}

function withTypedAct(work, edit) {
  const typed = tidied(edit.text);
  if (!typed) throw new Refusal("Type the name of an act.");
  const known = actTyped(work.acts, typed);
  const act = known ?? { label: typed, name: typed, meaning: "" };
  const withAct = known ? work : { ...work, acts: [...work.acts, act] };
  return edited(withAct, { ...edit, type: "act", label: act.label });
}

const EDITS = {
  // Whoever chooses a line's act has checked the line.
  act(talk, { label }, line) {
    if (label === line.unit?.label) return EDITS.check(talk, { checked: true }, line);
    return withLine(talk, line, { unit: { ...unjudged(line.unit), label, checked: true } });
  },

  check(talk, { checked }, line) {
    if (checked === isChecked(line)) return talk;
    return withLine(talk, line, { unit: { ...line.unit, checked: checked || undefined } });
  },

  word(talk, { place, text }, line) {
    const word = { ...line.words[place], text: tidied(text) };
    if (!word.text) throw new Refusal("A word cannot be empty.");
    if (word.text === line.words[place].text) return talk;
    return withLine(talk, line, { words: line.words.with(place, word) });
  },

  split(talk, { place }, line) {
    if (!(place > 0 && place < line.words.length)) {
      throw new Refusal("Choose the word that starts the new line, with the right arrow key.");
    }
    const words = line.words.slice(place);
    const { label, turn } = line.unit ?? {};
    const rest = { ...line, id: idOf(words), words, unit: { label, turn }, oldNumbers: [] };
    const first = { words: line.words.slice(0, place), unit: unjudged(line.unit) };
    const { lines } = withLine(talk, line, first);
    const placeOfRest = placeAfter(lines, talk.lines.indexOf(line), rest);
    return { ...talk, lines: lines.toSpliced(placeOfRest, 0, rest) };
  },

  join(talk, edit, line) {
    const next = lineToJoin(talk, line);
    if (!next) throw new Refusal("This speaker has no next line that is near enough to join.");
    const { lines } = withLine(talk, line, {
      words: [...line.words, ...next.words],
      unit: { ...unjudged(next.unit), ...unjudged(line.unit) },
      oldNumbers: [...line.oldNumbers, ...next.oldNumbers],
    });
    return { ...talk, lines: lines.filter(other => other !== next) };
  },

  speaker(talk, { speaker }, line) {
    if (speaker === line.speaker) return talk;
    return withLine(talk, line, { speaker, words: line.words.map(word => ({ ...word, speaker })) });
  },

  // If the edit names a line, the new speaker gets it.
  addSpeaker(talk, { name }, line) {
    const added = { ...talk, speakers: [...talk.speakers, freeName(talk, name)] };
    return line ? EDITS.speaker(added, { speaker: talk.speakers.length }, line) : added;
  },

  renameSpeaker(talk, { speaker, name }) {
    if (tidied(name) === talk.speakers[speaker]) return talk;
    return { ...talk, speakers: talk.speakers.with(speaker, freeName(talk, name)) };
  },

  mergeSpeakers(talk, { speaker, into }) {
    if (speaker === into) return talk;
    const isTheirs = item => item.speaker === speaker;
    const moved = item => (isTheirs(item) ? { ...item, speaker: into } : item);
    const lines = talk.lines.map(line =>
      line.words.some(isTheirs) ? { ...moved(line), words: line.words.map(moved) } : moved(line),
    );
    return { ...talk, lines, mergedInto: { ...talk.mergedInto, [speaker]: into } };
  },
};

function withLine(talk, line, changes) {
  return { ...talk, lines: talk.lines.with(talk.lines.indexOf(line), { ...line, ...changes }) };
}

/** A unit without what the model or a person thought of it before it changed. */
function unjudged(unit) {
  const { confidence, top, checked, function_confidence, ...rest } = unit ?? {};
  if (function_confidence !== undefined) delete rest.function;
  return Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined));
}

/** Where a new line belongs: after the line at `place`, and after any that start before it. */
function placeAfter(lines, place, line) {
  let last = place;
  for (let next = place + 1; next < lines.length; next++) {
    if (!lines[next].words.length) continue;
    const lead =
      startOf(line) - startOf(lines[next]) || line.words[0].index - lines[next].words[0].index;
    if (lead < 0) break;
    last = next;
  }
  return last + 1;
}

function freeName(talk, typed) {
  const name = tidied(typed);
  if (!name) throw new Refusal("A speaker needs a name.");
  if (speakersOf(talk).some(speaker => talk.speakers[speaker] === name)) {
    throw new Refusal(`There is a speaker ${name} already. To make two into one, merge them.`);
  }
  return name;
}

/** The edits so far, and the work after each. Those beyond `numDone` have been undone. */
class EditHistory {
  constructor(original) {
    this.works = [original];
    this.edits = [];
    this.numDone = 0;
  }

  /** Makes the edits of a draft again. */
  static replayed(original, { edits, numDone }) {
    const history = new EditHistory(original);
    for (const edit of edits) history.apply(edit);
    history.numDone = numDone;
    return history;
  }

  get original() {
    return this.works[0];
  }
  get work() {
    return this.works[this.numDone];
  }
  get canUndo() {
    return this.numDone > 0;
  }
  get canRedo() {
    return this.numDone < this.edits.length;
  }

  apply(edit) {
    const work = edit.type === "reset" ? this.original : edited(this.work, edit);
    if (work === this.work) return;
    this.edits.splice(this.numDone, Infinity, edit);
    this.numDone++;
    this.works.splice(this.numDone, Infinity, work);
  }

  /** Returns the edit that was undone, if there was one. */
  undo() {
    return this.canUndo ? this.edits[--this.numDone] : undefined;
  }

  /** Returns the edit that was made again, if there was one. */
  redo() {
    return this.canRedo ? this.edits[this.numDone++] : undefined;
  }
}
