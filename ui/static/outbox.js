// Edits go to the server one at a time, so that a drag never runs ahead of the picture. Numbers try the live route
// first, which answers with a frame. An edit that ends a gesture, or that the route refuses, goes to the script.

import { ask, showFrame } from "./live.js"

const PATIENCE = 1500 // ms to wait for a page that is busy with long work
const NUMBERS = ["mu", "alpha", "branching", "beta", "rho", "dial", "point"]

const nextPaint = () => new Promise((resolve) => (document.hidden ? resolve() : requestAnimationFrame(resolve)))

class Outbox {
  /** The editor sets `editor`. It must `deliver` a batch, `show` its own part of a frame, and mark itself `busy`. */
  constructor() {
    Object.assign(this, { editor: null, queue: [], sent: 0, running: false, refused: false })
  }

  /** A newer edit of the same thing replaces one that still waits. */
  post(edit) {
    const same = (other) => ["kind", "layer", "target", "source", "dial"].every((key) => other[key] === edit[key])
    if (this.queue.length && same(this.queue.at(-1))) this.queue.pop()
    this.queue.push(edit)
    if (!this.running) this.run()
  }

  async run() {
    this.running = this.editor.busy = true
    let painted = null
    while (this.queue.length) {
      const edits = this.queue.splice(0)
      const edit = edits.at(-1)
      const alone = edits.slice(0, -1).every(({ kind }) => kind === "pick")
      const frame = alone && NUMBERS.includes(edit.kind) && !this.refused && (await ask("edit", edit))
      await painted // the server works on a frame while the browser paints the last
      if (frame) {
        this.editor.show(frame.editor)
        if (!edit.live) {
          showFrame({ ...frame, charts: {} }) // the numbers need not wait for plotly
          await nextPaint()
          await new Promise((resolve) => setTimeout(resolve))
        }
        showFrame(frame, edit.live)
        painted = nextPaint()
      }
      this.refused = edit.live && !frame
      if (!frame || !edit.live) await this.deliver(edits)
    }
    this.running = this.editor.busy = false
  }

  // The shell ends each run with a receipt for the last batch.
  async deliver(edits) {
    const since = performance.now()
    this.sent = Math.max(this.sent + 1, Date.now())
    this.editor.deliver({ id: this.sent, edits })
    while (Number(document.querySelector(".hx-receipt")?.dataset.id) !== this.sent && performance.now() - since < PATIENCE) {
      await new Promise((resolve) => setTimeout(resolve, 10))
    }
  }

  /** Whether the server's answer to batch `id` knows of every edit. */
  settled(id) {
    return !this.queue.length && (id >= this.sent || !this.running)
  }
}

export const outbox = new Outbox()
