// Ties the page to the model. Every change goes through `change`, `undo` or `redo`, then `draw`.

class Page {
  constructor(sections, original) {
    this.history = new EditHistory(original);
    this.draft = new Draft(document.body.dataset.draft);
    this.draftState = "kept"; // or "writing", or "failed"
    this.chosen = undefined; // a row
    this.visited = new Set(); // the rows that `goToLeastCertain` has been to
    this.filter = new Filter(() => this.drawFilter());
    this.panel = new Panel(edit => this.changeLine(edit));
    this.views = sections.map((section, number) => {
      const lines = new LinesView(section, number, original.talks[number]);
      const lanes = new LanesView(section, edit => this.change({ ...edit, talk: number }));
      const audio = section.querySelector("audio");
      const player =
        audio &&
        new Player(
          audio,
          () => lines.rows.values(),
          row => this.choose(row),
        );
      return { section, lines, lanes, player };
    });
  }

  get work() {
    return this.history.work;
  }
  get rows() {
    return this.views.flatMap(view => [...view.lines.rows.values()]);
  }
  get isCorrecting() {
    return "correcting" in document.body.dataset;
  }

  say(message) {
    byId("message").textContent = message;
  }

  // Changes

  /** Returns whether the edit was allowed. */
  change(edit) {
    try {
      this.history.apply(edit);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.views[edit.talk].drawn = undefined; // a name that was refused is put back
      if (!edit.line) this.draw();
      this.say(error.message);
      return false;
    }
    this.showChange(edit);
    return true;
  }

  changeLine(edit) {
    return this.change({ ...edit, talk: this.chosen.talkNumber, line: this.chosen.line.id });
  }

  undo() {
    this.showChange(this.history.undo());
  }

  redo() {
    this.showChange(this.history.redo());
  }

  showChange(edit) {
    if (!edit) return;
    this.say("");
    this.keepDraft();
    this.draw();
    if (edit.line) this.choose(this.views[edit.talk].lines.rows.get(edit.line));
    else if (document.activeElement === document.body) this.chosen?.focus({ preventScroll: true });
  }

  accept() {
    if (!this.chosen) return;
    if (this.isCorrecting) {
      this.changeLine({ type: "check", checked: true });
      this.step(1);
    }
    this.play();
  }

  passLine() {
    const speakers = speakersOf(this.work.talks[this.chosen.talkNumber]);
    const next = (speakers.indexOf(this.chosen.line.speaker) + 1) % speakers.length;
    this.changeLine({ type: "speaker", speaker: speakers[next] });
  }

  // The draft and the file

  async restoreDraft() {
    try {
      if (!this.draft.database) await this.draft.open();
      const draft = await this.draft.readNew();
      if (!draft) return;
      this.history = EditHistory.replayed(this.history.original, draft);
      this.draw();
      if (this.history.canUndo) this.say("Your draft from this browser was restored.");
    } catch {
      this.setDraftState("failed");
    }
  }

  async keepDraft() {
    this.draftState = "writing";
    const writing = this.draft.write(this.history);
    this.lastWriting = writing;
    const state = await writing.then(
      () => "kept",
      () => "failed",
    );
    if (writing === this.lastWriting) this.setDraftState(state);
  }

  setDraftState(state) {
    this.draftState = state;
    this.drawDraftState();
  }

  // A page cannot learn whether a download worked. So saving leaves the draft as it is.
  save() {
    const file = new Blob([savedText(this.work, this.history.original)], {
      type: "application/jsonl",
    });
    const name = byId("save").dataset.name;
    element("a", { href: URL.createObjectURL(file), download: name }).click();
    this.say(`Look for ${name} among your downloads. If it is not there, save again.`);
  }

  // Moving about

  /** Makes a row the chosen one, gives it the focus, and brings it and its panel into view. */
  choose(row) {
    this.chosen = row;
    this.drawChosen();
    row.focus({ preventScroll: true });
    if (this.isCorrecting) this.panel.element.scrollIntoView({ block: "nearest" });
    row.scrollIntoView({ block: "nearest" });
  }

  step(direction) {
    const rows = this.rows.filter(row => !row.hidden);
    const row = this.chosen ? rows[rows.indexOf(this.chosen) + direction] : rows[0];
    if (row) this.choose(row);
  }

  goToLeastCertain() {
    const open = this.rows.filter(row => !row.hidden && !isChecked(row.line));
    if (!open.length) return this.say("Every line that is shown has been checked.");
    if (open.every(row => this.visited.has(row))) this.visited.clear();
    const confidenceOf = row => row.line.unit?.confidence ?? 0; // no model vouches for this line
    const fresh = open.filter(row => !this.visited.has(row));
    const row = fresh.reduce((least, other) =>
      confidenceOf(other) < confidenceOf(least) ? other : least,
    );
    this.visited.add(row);
    this.setCorrecting(true);
    this.choose(row);
    this.play();
  }

  goToFound() {
    const passes = this.filter.test();
    const row = this.rows.find(passes);
    if (row) this.choose(row);
  }

  backToLine() {
    byId("search").value = "";
    this.drawFilter();
    if (this.chosen) this.choose(this.chosen);
    else document.activeElement.blur();
  }

  play(goesOn = false) {
    this.views[this.chosen.talkNumber].player?.play(this.chosen, goesOn);
  }

  playOrStop(goesOn) {
    const playing = this.views.find(view => view.player?.isPlaying);
    if (playing) playing.player.stop();
    else this.play(goesOn);
  }

  setCorrecting(isOn) {
    byId("correct").ariaPressed = document.body.toggleAttribute("data-correcting", isOn);
    this.drawChosen();
  }

  showKeys() {
    byId("keys")
      .querySelector("table")
      .replaceChildren(...keyRows(this.work.acts));
    byId("keys").showModal();
  }

  // Drawing

  draw() {
    const { acts, talks } = this.work;
    this.panel.hide();
    this.views.forEach((view, number) => {
      const talk = talks[number];
      if (view.drawn === talk) return;
      view.drawn = talk;
      view.lines.draw(talk, acts);
      view.lanes.draw(talk, acts, view.lines.rows);
      view.section.querySelector(".units").textContent = talk.lines.filter(
        line => line.unit,
      ).length;
      view.section.classList.toggle("changed", talk !== this.history.original.talks[number]);
    });
    if (!this.chosen?.isConnected) this.chosen = undefined;

    const lines = talks.flatMap(talk => talk.lines);
    const numChecked = lines.filter(isChecked).length;
    Object.assign(document.querySelector("progress"), {
      max: lines.length || 1,
      value: numChecked,
    });
    byId("progress").textContent = `${numChecked} of ${lines.length} checked`;
    byId("undo").disabled = !this.history.canUndo;
    byId("redo").disabled = !this.history.canRedo;
    byId("reset").disabled = this.work === this.history.original;
    this.drawDraftState();
    this.drawFilter();
    this.drawChosen();
  }

  drawDraftState() {
    const text = {
      kept: "draft kept in this browser",
      writing: "keeping the draft",
      failed: "This browser keeps no draft, so save often.",
    }[this.draftState];
    const isUntouched = !this.history.edits.length && this.draftState !== "failed";
    byId("draft").textContent = isUntouched ? "" : text;
  }

  drawChosen() {
    const last = document.querySelector(".chosen");
    last?.classList.remove("chosen");
    if (last && last !== this.chosen) this.setHidden(last, !this.filter.test()(last));
    this.panel.hide();
    if (!this.chosen) return;
    this.chosen.classList.add("chosen");
    this.setHidden(this.chosen, false);
    const talk = this.work.talks[this.chosen.talkNumber];
    if (this.isCorrecting) this.panel.show(this.chosen, talk, this.work.acts);
  }

  drawFilter() {
    this.filter.draw(
      this.work.acts,
      this.work.talks.flatMap(talk => talk.lines),
    );
    const passes = this.filter.test();
    const rows = this.rows;
    for (const row of rows) this.setHidden(row, !passes(row));
    const numShown = rows.filter(row => !row.hidden).length;
    byId("found").textContent = numShown < rows.length ? `${numShown} of ${rows.length} lines` : "";
    this.panel.element.hidden = Boolean(this.chosen?.hidden);
  }

  setHidden(row, isHidden) {
    if (row.hidden !== isHidden) row.hidden = isHidden;
    const bar = this.views[row.talkNumber].lanes.bars.get(row.line);
    bar?.classList.toggle("hidden", isHidden);
  }
}
