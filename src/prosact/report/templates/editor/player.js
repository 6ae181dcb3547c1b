// Plays one conversation's sound, and marks the line that is heard.

const TAIL = 0.05; // seconds that are played after a line's end

class Player {
  /** `rows` gives the conversation's rows. `onStop` gets the row at which playing on stops. */
  constructor(audio, rows, onStop) {
    this.audio = audio;
    this.rows = rows;
    this.single = undefined; // the row, while one line alone is played
    audio.src = URL.createObjectURL(embeddedFile(audio.nextElementSibling, "audio/webm"));
    audio.ontimeupdate = () => this.follow();
    audio.onplay = () => {
      for (const other of document.querySelectorAll("audio")) if (other !== audio) other.pause();
    };
    audio.onpause = () => {
      if (!audio.paused) return; // another line has started since
      const isSilent = [...document.querySelectorAll("audio")].every(other => other.paused);
      if (isSilent && !this.single && this.heard?.isConnected) onStop(this.heard);
      this.release();
    };
  }

  get isPlaying() {
    return !this.audio.paused;
  }

  stop() {
    this.audio.pause();
  }

  /** Plays a row's line, and with `goesOn` all that follows it. */
  play(row, goesOn = false) {
    if (!row.line.words.length) return;
    this.release();
    const start = Math.max(startOf(row.line), 0);
    const end = endOf(row.line) + TAIL;
    this.audio.currentTime = start;
    this.audio.play().catch(() => {}); // a newer click interrupts this one
    if (goesOn) return;
    this.single = row;
    this.timer = setInterval(() => {
      const time = this.audio.currentTime;
      const wasMovedAway = this.audio.seeking && Math.abs(time - start) > TAIL;
      if (wasMovedAway) this.release();
      else if (time >= end) this.stop();
    }, 20);
  }

  release() {
    clearInterval(this.timer);
    this.single = undefined;
    this.mark(undefined);
  }

  follow() {
    const time = this.audio.currentTime;
    if (this.single) return this.mark(this.single);
    const isHeard = ({ line, hidden }) => !hidden && startOf(line) <= time && time < endOf(line);
    const row = [...this.rows()].findLast(isHeard);
    if (!row || row === this.heard) return;
    this.mark(row);
    if (!document.activeElement.matches("input, select")) row.scrollIntoView({ block: "nearest" });
  }

  mark(row) {
    this.heard?.classList.remove("playing");
    row?.classList.add("playing");
    this.heard = row;
  }
}
