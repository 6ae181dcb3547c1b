// Hides the lines whose act is switched off, or that lack the words in the search box.

const searchable = text =>
  text
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .replaceAll("\u2019", "'")
    .toLowerCase();

class Filter {
  constructor(onChange) {
    this.hiddenLabels = new Set();
    this.chips = new Map(); // by label
    this.onChange = onChange;
    byId("search").oninput = onChange;
    for (const button of document.querySelectorAll("[data-show]")) {
      button.onclick = () => {
        this.hiddenLabels = new Set(button.dataset.show === "all" ? [] : this.chips.keys());
        onChange();
      };
    }
  }

  /** Shows a box for each act that occurs, with its count. */
  draw(acts, lines) {
    const groups = groupsOf(lines, line => line.unit?.label);
    const used = acts.filter(act => groups.has(act.label));
    const labels = used.map(act => act.label);
    if (JSON.stringify(labels) !== JSON.stringify([...this.chips.keys()])) {
      this.chips = new Map(used.map(act => [act.label, this.newChip(act, acts)]));
      byId("chips").replaceChildren(...this.chips.values());
    }
    for (const [label, chip] of this.chips) {
      chip.firstChild.checked = !this.hiddenLabels.has(label);
      chip.lastChild.textContent = groups.get(label).length;
    }
    byId("chips").parentElement.hidden = !used.length;
  }

  newChip({ label, name, meaning }, acts) {
    const box = element("input", { type: "checkbox" });
    box.onchange = () => {
      if (box.checked) this.hiddenLabels.delete(label);
      else this.hiddenLabels.add(label);
      this.onChange();
    };
    const count = element("span", { className: "quiet" });
    return element(
      "label",
      { className: actClass(acts, label), title: meaning },
      box,
      ` ${name} `,
      count,
    );
  }

  /** Returns a test of whether a row passes. */
  test() {
    const query = searchable(tidied(byId("search").value));
    return row => {
      if (this.hiddenLabels.has(row.line.unit?.label)) return false;
      return (
        !query || searchable(`${row.speakerName ?? ""}: ${textOf(row.line.words)}`).includes(query)
      );
    };
  }
}
