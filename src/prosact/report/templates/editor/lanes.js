// Shows one conversation's timeline: a lane for each speaker, where they are renamed and merged.

const NARROWEST_BAR = 1 / 1500; // of the timeline

class LanesView {
  /** `change` makes an edit of this conversation. */
  constructor(section, change) {
    this.container = section.querySelector(".lanes .speakers");
    this.change = change;
    this.lanes = new Map(); // by the speaker's number
    this.bars = new Map(); // by the line that each stands for
    const form = section.querySelector(".lanes form");
    onEntered(form, name => {
      if (change({ type: "addSpeaker", name })) form.reset();
    });
  }

  draw(talk, acts, rows) {
    const speakers = speakersOf(talk);
    if (speakers.join() !== [...this.lanes.keys()].join()) {
      this.lanes = new Map(speakers.map(speaker => [speaker, this.newLane(speaker, talk.source)]));
      this.container.replaceChildren(...[...this.lanes.values()].flatMap(Object.values));
      this.bars.clear();
    }
    for (const [speaker, { name, merge }] of this.lanes) {
      name.value = talk.speakers[speaker] ?? "";
      const others = speakers.filter(other => other !== speaker);
      const options = others.map(other => new Option(talk.speakers[other] ?? "no name", other));
      merge.replaceChildren(new Option("merge into", ""), ...options);
      merge.disabled = !others.length;
    }

    const lines = new Set(talk.lines.filter(line => line.words.length));
    for (const [line, bar] of this.bars) {
      if (!lines.has(line)) {
        bar.remove();
        this.bars.delete(line);
      }
    }
    for (const line of lines) {
      if (!this.bars.has(line)) this.bars.set(line, this.newBar(line, talk.source, acts));
      this.bars.get(line).row = rows.get(line.id);
    }
  }

  newLane(speaker, source) {
    const name = element("input", {
      placeholder: "no name",
      ariaLabel: "Speaker's name",
      autocomplete: "off",
    });
    name.onchange = () => this.change({ type: "renameSpeaker", speaker, name: name.value });
    const merge = element("select", {
      className: "when-correcting",
      ariaLabel: "Merge this speaker into",
    });
    merge.onchange = () =>
      this.change({ type: "mergeSpeakers", speaker, into: Number(merge.value) });
    const track = svgElement("svg", { class: "lane", "aria-hidden": true });
    for (const time of source.topic_times.slice(1)) {
      const x = `${(100 * (time - source.start)) / source.length}%`;
      track.append(svgElement("line", { x1: x, x2: x, y2: 16 }));
    }
    return { name, track, merge };
  }

  newBar(line, { start, length }, acts) {
    const bar = svgElement("rect", {
      class: actClass(acts, line.unit?.label),
      x: `${(100 * (startOf(line) - start)) / length}%`,
      width: `${100 * Math.max((endOf(line) - startOf(line)) / length, NARROWEST_BAR)}%`,
      height: 16,
    });
    this.lanes.get(line.speaker).track.prepend(bar);
    return bar;
  }
}
