// Edits go to the server one batch at a time, so that a drag never runs ahead of the picture.

const PATIENCE = 1500 // ms to wait for a page that is busy with long work

export class Outbox {
  /** `deliver` sends a batch, and `onIdle` hears when nothing is left to send or to wait for. */
  constructor(deliver, onIdle) {
    Object.assign(this, { deliver, onIdle, queue: [], sent: 0, since: null })
  }

  /** A newer edit of the same thing replaces one that still waits. */
  post(edit) {
    const same = (other) => ["kind", "layer", "target", "source"].every((key) => other[key] === edit[key])
    if (this.queue.length && same(this.queue.at(-1))) this.queue.pop()
    this.queue.push(edit)
    if (this.since === null) this.flush()
  }

  flush() {
    if (!this.queue.length) {
      this.since = null
      return this.onIdle()
    }
    this.sent = Math.max(this.sent + 1, Date.now())
    this.since = performance.now()
    this.deliver({ id: this.sent, edits: this.queue.splice(0) })
    this.watch()
  }

  // The shell ends each run with a receipt for the last batch.
  watch() {
    const done = Number(document.querySelector(".hx-receipt")?.dataset.id) === this.sent
    if (done || performance.now() - this.since > PATIENCE) this.flush()
    else setTimeout(() => this.watch(), 10)
  }

  /** Whether the server's answer to batch `id` knows of every edit. */
  settled(id) {
    return !this.queue.length && (id >= this.sent || this.since === null)
  }
}
