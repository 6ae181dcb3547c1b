// Shows one conversation's lines. The page comes with their rows, so only changed ones are drawn.

// Chinese, Japanese, Thai, Lao, Khmer and Burmese have no spaces between words.
const UNSPACED =
  /[\p{scx=Hani}\p{scx=Hira}\p{scx=Kana}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}]/u;

function textOf(words) {
  const isSpaced = (before, after) => !UNSPACED.test(before.slice(-1) + after.slice(0, 1));
  const texts = words.map(word => word.text);
  return texts
    .map((text, place) => (place && isSpaced(texts[place - 1], text) ? ` ${text}` : text))
    .join("");
}

function clock(time) {
  const [hours, minutes, seconds] = [time / 3600, (time / 60) % 60, time % 60].map(Math.floor);
  const padded = number => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(seconds)}`;
}

/** The class that gives an act its colour. The page's style has some to spare, for new acts. */
function actClass(acts, label) {
  const number = acts.findIndex(act => act.label === label);
  return number < 0 ? "" : `a${number % Number(document.body.dataset.colours)}`;
}

/** The name of a unit's finer function, with its confidence. */
function functionText(unit) {
  const names = new Map(Object.entries(JSON.parse(document.body.dataset.functions)));
  const name = names.get(unit.function) ?? unit.function;
  const confidence = unit.function_confidence;
  return typeof confidence === "number" ? `${name} ${Math.round(100 * confidence)}%` : name;
}

/** Each row has `talkNumber`, the `line` that it shows, and that line's `speakerName`. */
class LinesView {
  constructor(section, talkNumber, talk) {
    this.container = section.querySelector(".lines");
    this.talkNumber = talkNumber;
    this.rows = new Map(); // by the line's id
    this.contours = new Map(); // by the words that they were drawn for
    this.container.querySelectorAll(".row").forEach((row, place) => {
      const line = talk.lines[place];
      Object.assign(row, { talkNumber, line, speakerName: talk.speakers[line.speaker] });
      this.rows.set(line.id, row);
      const contour = row.querySelector("svg");
      if (contour) this.contours.set(LinesView.indices(line), contour);
    });
    const headings = [...this.container.querySelectorAll("h2")];
    this.headings = new Map(headings.map(heading => [Number(heading.dataset.word), heading]));
  }

  static indices(line) {
    return line.words.map(word => word.index).join();
  }

  draw(talk, acts) {
    const rows = new Map();
    const children = [];
    for (const line of talk.lines) {
      const row =
        this.rows.get(line.id) ?? element("div", { tabIndex: 0, talkNumber: this.talkNumber });
      if (row.line !== line || row.speakerName !== talk.speakers[line.speaker]) {
        this.drawRow(row, line, talk, acts);
      }
      rows.set(line.id, row);
      for (const { index } of line.words) {
        if (this.headings.has(index)) children.push(this.headings.get(index));
      }
      children.push(row);
    }
    for (const [id, row] of this.rows) if (!rows.has(id)) row.remove();
    this.rows = rows;

    // What is in its place already is left there, and so keeps the focus.
    let present = this.container.firstElementChild;
    for (const child of children) {
      if (child === present) present = present.nextElementSibling;
      else this.container.insertBefore(child, present);
    }
  }

  drawRow(row, line, talk, acts) {
    const { label, confidence } = line.unit ?? {};
    const speakerName = talk.speakers[line.speaker];
    const isTimed = talk.source.timed && line.words.length;
    const verdict = element("span");
    if (label !== undefined) {
      verdict.append(
        element("span", { className: "act" }, acts.find(act => act.label === label).name),
      );
    }
    if (confidence !== undefined) {
      verdict.append(
        " ",
        element("span", { className: "quiet" }, `${Math.round(100 * confidence)}%`),
      );
    }
    if (typeof line.unit?.function === "string") {
      verdict.append(" ", element("small", { className: "function" }, functionText(line.unit)));
    }
    row.replaceChildren(
      element("span", { className: "quiet" }, isTimed ? clock(Math.max(startOf(line), 0)) : ""),
      element("b", {}, speakerName ?? ""),
      element("span", { dir: "auto" }, textOf(line.words)),
      this.contours.get(LinesView.indices(line)) ?? element("span"),
      verdict,
    );
    const className = `row ${actClass(acts, label)} ${isChecked(line) ? "checked" : ""}`;
    Object.assign(row, { line, speakerName, className });
  }
}
