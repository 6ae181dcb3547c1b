// The panel under the chosen line, with a control for each edit of a line.

class Panel {
  /** `change` makes an edit of the chosen line. */
  constructor(change) {
    this.element = byId("editor");
    this.change = change;
    this.cursor = 0; // the place of the word that the keys split before, or correct
    const find = selector => this.element.querySelector(selector);
    this.parts = {
      acts: find(".acts"),
      actNames: find("datalist"),
      words: find(".words"),
      wordList: find("#word select"),
      wordText: find("#word input"),
      speakers: find("#speaker"),
      join: find("#join"),
      check: find("#check"),
    };
    const { wordList, speakers, join, check } = this.parts;
    onEntered(find("#other-act"), text => change({ type: "typedAct", text }));
    onEntered(find("#word"), text => change({ type: "word", place: this.cursor, text }));
    onEntered(find("#new-speaker"), name => change({ type: "addSpeaker", name }));
    wordList.onchange = () => this.moveCursor(wordList.selectedIndex - this.cursor);
    speakers.onchange = () => change({ type: "speaker", speaker: Number(speakers.value) });
    join.onclick = () => change({ type: "join" });
    check.onclick = () => change({ type: "check", checked: !isChecked(this.line) });
    // The first click of a double click has changed what lies under the pointer.
    this.element.addEventListener(
      "click",
      event => {
        if (event.detail < 2 || !event.target.closest("button")) return;
        event.stopPropagation();
        event.preventDefault();
      },
      { capture: true },
    );
  }

  hide() {
    this.element.remove();
  }

  show(row, talk, acts) {
    const { line } = row;
    if (line.id !== this.line?.id || this.cursor >= line.words.length) this.cursor = 0;
    this.line = line;
    for (const form of this.element.querySelectorAll("form")) form.reset();
    this.drawActs(acts);
    this.drawWords();
    const { speakers, join, check } = this.parts;
    const option = speaker => new Option(talk.speakers[speaker] ?? "no name", speaker);
    speakers.replaceChildren(...speakersOf(talk).map(option));
    speakers.value = line.speaker;
    join.disabled = !lineToJoin(talk, line);
    check.ariaPressed = isChecked(line);
    this.element.hidden = false;
    row.after(this.element);
  }

  drawActs(acts) {
    const buttons = acts.map(({ label, name, meaning }, number) => {
      const button = element(
        "button",
        {
          className: actClass(acts, label),
          title: meaning,
          ariaPressed: label === this.line.unit?.label,
          onclick: () => this.change({ type: "act", label }),
        },
        name,
      );
      button.dataset.key = keyName(ACT_KEYS[number] ?? "");
      return button;
    });
    this.parts.acts.replaceChildren(...buttons);
    this.parts.actNames.replaceChildren(...acts.map(act => new Option(act.name)));
  }

  drawWords() {
    const { words, wordList, wordText } = this.parts;
    words.replaceChildren(
      ...this.line.words.map(({ text }, place) =>
        element(
          "button",
          {
            disabled: place === 0,
            onclick: () => this.change({ type: "split", place }),
          },
          text,
        ),
      ),
    );
    wordList.replaceChildren(...this.line.words.map(word => new Option(word.text)));
    wordText.form.hidden = !this.line.words.length;
    this.moveCursor(0);
  }

  moveCursor(step) {
    const { words, wordList, wordText } = this.parts;
    this.cursor = Math.max(0, Math.min(this.cursor + step, this.line.words.length - 1));
    words.querySelector(".cursor")?.classList.remove("cursor");
    words.children[this.cursor]?.classList.add("cursor");
    wordList.selectedIndex = this.cursor;
    wordText.value = this.line.words[this.cursor]?.text ?? "";
  }

  /** Puts the focus into one of the panel's text fields, by the id of its form. */
  typeInto(form) {
    const input = this.element.querySelector(`#${form} input`);
    input.focus();
    input.select();
  }
}
