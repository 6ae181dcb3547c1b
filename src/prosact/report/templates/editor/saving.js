// Turns the work of edits.js into JSON Lines. Like that file, it knows nothing of the page.

function savedText(work, original) {
  const records = work.talks.map((talk, number) => {
    if (talk === original.talks[number]) return talk.source.record;
    return { ...recordOf(talk), offered_labels: work.acts.map(act => act.label) };
  });
  const escaped = character => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = records.map(record => `${JSON.stringify(record)}\n`).join("");
  return text.replace(/[\x85\u2028\u2029]/g, escaped); // many programs end a line at these
}

function recordOf(talk) {
  const { record, timed } = talk.source;
  const words = talk.lines.flatMap(line => line.words).sort((a, b) => a.index - b.index);
  const order = timed ? inSpokenOrder(words, talk) : words;
  const pins = timed ? timesToPin(order, talk.source) : new Map();
  const places = [];
  order.forEach((word, place) => {
    places[word.index] = place;
  });
  const placeOf = index => places[index];

  const saved = {
    ...record,
    words: order.map(({ index, text, speaker }) => ({
      ...record.words[index],
      text,
      speaker: talk.speakers[speaker] ?? undefined,
      ...pins.get(index),
    })),
    units: unitsOf(talk, placeOf),
  };
  const update = (key, changes) => {
    if (!Array.isArray(record[key])) return;
    saved[key] = record[key].map(item => ({ ...item, ...changes(item) }));
  };
  update("topics", topic => ({ first_word: placeOf(topic.first_word) }));
  update("pauses", pause => ({ word: placeOf(pause.word) }));
  update("nbest", list => ({ words: list.words.map(placeOf) }));
  update("speech", stretch => ({ speaker: nameNow(talk, stretch.speaker ?? null) }));
  if (record.audio) saved.audio = audioOf(talk);
  return saved;
}

function unitsOf(talk, placeOf) {
  const lines = talk.lines.filter(line => line.unit);
  // A unit names the one that it responds to by number, and a split or a join moves the numbers.
  const numbers = new Map(
    lines.flatMap((line, number) => line.oldNumbers.map(old => [old, number])),
  );
  return lines.map(({ words, speaker, unit }, number) => {
    const opener = numbers.get(unit.responds_to);
    return {
      words: words.map(word => placeOf(word.index)),
      ...unit,
      speaker: talk.speakers[speaker] ?? undefined,
      responds_to: opener === number ? undefined : opener,
    };
  });
}

function nameNow(talk, oldName) {
  let speaker = talk.source.speakers.indexOf(oldName);
  if (speaker < 0) return oldName;
  while (speaker in talk.mergedInto) speaker = talk.mergedInto[speaker];
  return talk.speakers[speaker];
}

/** A speaker has one recording. Of two who were merged, the one who stays keeps theirs. */
function audioOf(talk) {
  const { record, speakers } = talk.source;
  const wasMerged = source => speakers.indexOf(source.speaker) in talk.mergedInto;
  const nameOf = source => source.speaker && (nameNow(talk, source.speaker) ?? undefined);
  const kept = new Map();
  for (const source of record.audio) {
    if (!wasMerged(source) || !kept.has(nameOf(source))) kept.set(nameOf(source), source);
  }
  return [...kept].map(([speaker, source]) => ({ ...source, speaker }));
}

/**
 * The words in the order to save them in. A file must list each speaker's words as they were said.
 * One that goes speaker by speaker no longer does when a line has gone to someone else, so then
 * that speaker's lines are sorted, within the places that their words have.
 */
function inSpokenOrder(words, talk) {
  const { record, speakers } = talk.source;
  const order = [...words];
  const isNew = word => speakers[word.speaker] !== (record.words[word.index].speaker ?? null);
  for (const [speaker, stream] of groupsOf(words, word => word.speaker)) {
    const isInOrder = stream.every(
      (word, place) => !place || stream[place - 1].start <= word.start,
    );
    if (isInOrder || !stream.some(isNew)) continue;
    const parts = talk.lines.map(line => line.words.filter(word => word.speaker === speaker));
    const sorted = parts
      .filter(part => part.length)
      .sort((a, b) => a[0].start - b[0].start)
      .flat();
    stream.forEach((word, place) => {
      order[word.index] = sorted[place];
    });
  }
  return order;
}

/**
 * The times that must be written down, by the word's index, so that no word moves.
 *
 * Captions time only their edges, and prosact spaces the words between two known times of a speaker
 * evenly (Timeline.spread). A run of such times that loses or gains a word would be spaced anew.
 */
function timesToPin(order, { record, starts, ends }) {
  const savedWords = order.map(word => [word.index, word.speaker]);
  const oldWords = record.words.map((word, index) => [index, word.speaker]);
  const oldStreams = streamsOf(oldWords);
  const savedPairs = new Set(streamsOf(savedWords).flatMap(neighboursIn));
  const isCut = pair => !savedPairs.has(pair);
  if (!oldStreams.flatMap(neighboursIn).some(isCut)) return new Map();

  const pins = new Map();
  const pin = ([index, edge]) => {
    const time = (edge === "start" ? starts : ends)[index];
    pins.set(index, { ...pins.get(index), [edge]: time, estimated: true });
  };
  for (const stream of oldStreams) {
    const runs = runsOfUnknownTimes(stream, record.words);
    const hasNoTime = runs.length === 1; // Such a speaker is placed by the times of the others.
    for (const run of runs) if (hasNoTime || run.pairs.some(isCut)) run.times.forEach(pin);
  }
  // Reading places a turn that has no start by the turn before it, which may now be another.
  for (const index of [...turnStartsIn(oldWords), ...turnStartsIn(savedWords)]) {
    if (!("start" in record.words[index])) pin([index, "start"]);
  }
  return pins;
}

/** The indices of the words that start a turn, from pairs of an index and a speaker. */
function turnStartsIn(words) {
  const starts = words.filter(([, speaker], place) => !place || speaker !== words[place - 1][1]);
  return starts.map(([index]) => index);
}

/** Each speaker's word indices, from pairs of an index and a speaker. */
function streamsOf(words) {
  const groups = groupsOf(words, ([, speaker]) => speaker);
  return [...groups.values()].map(group => group.map(([index]) => index));
}

/** Names each pair of neighbours in a stream. Its first and last word are paired with nothing. */
function neighboursIn(stream) {
  return [...stream, ""].map((index, place) => `${stream[place - 1] ?? ""} ${index}`);
}

/** Cuts a stream at its known times. A run has its unknown `times`, and the `pairs` it spans. */
function runsOfUnknownTimes(stream, words) {
  const pairs = neighboursIn(stream);
  const runs = [{ times: [], pairs: [pairs[0]] }];
  stream.forEach((index, place) => {
    for (const edge of ["start", "end"]) {
      if (edge in words[index]) runs.push({ times: [], pairs: [] });
      else runs.at(-1).times.push([index, edge]);
    }
    runs.at(-1).pairs.push(pairs[place + 1]);
  });
  return runs;
}

function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return groups;
}
