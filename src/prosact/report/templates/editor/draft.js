// Keeps the edits in the browser, so that they outlive a reload or a crash.
//
// IndexedDB writes to the disk at once. localStorage may wait a minute, and would lose that minute.

class Draft {
  /** `key` is a digest of the page's contents, so another report has another draft. */
  constructor(key) {
    this.key = key;
    this.revision = undefined; // of the draft that this tab last read or wrote
  }

  async open() {
    const request = indexedDB.open("prosact");
    request.onupgradeneeded = () => request.result.createObjectStore("drafts");
    this.database = await resultOf(request);
  }

  /** The stored draft, unless this tab has seen it. Another tab may have written it. */
  async readNew() {
    const known = this.revision;
    const draft = await resultOf(
      this.database.transaction("drafts").objectStore("drafts").get(this.key),
    );
    const wasEditedMeanwhile = known !== this.revision;
    if (!draft || draft.revision === known || wasEditedMeanwhile) return undefined;
    this.revision = draft.revision;
    return draft;
  }

  async write({ edits, numDone }) {
    this.revision = Math.random();
    const transaction = this.database.transaction("drafts", "readwrite", { durability: "strict" });
    transaction.objectStore("drafts").put({ edits, numDone, revision: this.revision }, this.key);
    transaction.commit();
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
  }
}

function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
