// Reads the embedded conversations, restores any draft, and wires the controls.

function wireToolbar(page) {
  const actions = {
    correct: () => page.setCorrecting(!page.isCorrecting),
    undo: () => page.undo(),
    redo: () => page.redo(),
    uncertain: () => page.goToLeastCertain(),
    reset: () => page.change({ type: "reset" }),
    save: () => page.save(),
    "show-keys": () => page.showKeys(),
  };
  for (const [id, action] of Object.entries(actions)) {
    byId(id).disabled = false;
    byId(id).onclick = () => {
      page.chosen?.focus({ preventScroll: true }); // so that Space and Enter act on the line
      action();
    };
  }
  onEntered(byId("search").form, () => page.goToFound());

  // A line that is scrolled to must not end up under the toolbar.
  new ResizeObserver(([{ target }]) => {
    document.documentElement.style.scrollPaddingTop = `${target.offsetHeight + 40}px`;
  }).observe(document.querySelector("header"));
}

function wirePage(page) {
  document.addEventListener("click", ({ target, detail }) => {
    const row = target.closest(".row") ?? target.row; // a bar of the timeline has `row`
    if (!row) return;
    if (detail > 1) return page.chosen?.focus({ preventScroll: true }); // the lines may have moved
    page.choose(row);
    page.play();
  });
  document.addEventListener("keyup", ({ key, target }) => {
    if (key === "Tab" && target.matches(".row")) page.choose(target);
  });
  document.addEventListener("keydown", event => handleKey(page, event));
  addEventListener("focus", () => page.restoreDraft()); // another tab may have gone on with it
  addEventListener("beforeunload", event => {
    if (page.draftState === "failed" && page.history.canUndo) event.preventDefault();
  });
}

async function start() {
  const sections = [...document.querySelectorAll("section")];
  const sources = await Promise.all(
    sections.map(section => embeddedData(section.querySelector(".data"))),
  );
  const page = new Page(sections, workOf(sources, await embeddedData(byId("acts"))));
  await page.restoreDraft();
  wireToolbar(page);
  wirePage(page);
  page.draw();
}

start();
