// The matrices and sliders of the model editor: see ui/editor/matrices.py. The server checks every edit.

import { make, widget } from "./dom.js"
import { outbox } from "./outbox.js"

const SCOPES = { link: "edit one link", target: "edit a row", all: "edit all" }
const SIGNED = ["alpha", "branching"]
const tidy = (value, digits = 4) => {
  const rounded = Number(value.toPrecision(digits))
  return digits < 5 && rounded && (Math.abs(rounded) >= 1e6 || Math.abs(rounded) < 1e-3) ? rounded.toExponential().replace("+", "") : String(rounded)
}
const roundUp = (value) => [1, 2, 5, 10, 20].map((step) => step * 10 ** Math.floor(Math.log10(value))).find((top) => top >= value)

class Editor {
  constructor(parent) {
    this.root = make("div", { class: "hx-editor" })
    this.scope = "link"
    outbox.editor = this
    parent.append(this.root)
  }

  set busy(value) {
    this.root.ariaBusy = value
  }

  deliver(batch) {
    this.component.setTriggerValue("batch", batch)
  }

  update(component, text) {
    this.component = component
    this.show(JSON.parse(text))
  }

  show(data) {
    this.data = data
    const { names, terms, entry, decay, dial, simulates, receipt } = data
    const shape = JSON.stringify([names, terms, entry, decay, dial, simulates])
    const fresh = shape !== this.shape
    if (fresh) this.build(shape)
    this.settled = fresh || outbox.settled(receipt)
    if (this.settled) this.link = data.link
    for (const refresh of this.refreshers) refresh(data)
  }

  send(kind, value, place = {}, live = false) {
    outbox.post({ kind, value, ...this.link, ...place, scope: this.scope, live })
  }

  pick(place) {
    if (Object.entries(place).every(([key, value]) => this.link[key] === value)) return
    this.link = { ...this.link, ...place }
    this.send("pick", "")
  }

  /** Keep a node in step with the data. */
  follow(node, refresh) {
    this.refreshers.push((data) => refresh(node, data))
    return node
  }

  /** A box for a number or a name. The arrow keys nudge a number. */
  box(kind, label, read, place = {}) {
    const input = make("input", { type: "text", "aria-label": label, title: label, autocomplete: "off", spellcheck: false })
    const commit = () => {
      input.typing = false
      this.send(kind, input.value, place)
    }
    input.oninput = () => (input.typing = true)
    input.onchange = commit
    input.onblur = () => (input.typing = false)
    input.onfocus = () => {
      input.select()
      this.pick(place)
    }
    input.onkeydown = ({ key }) => {
      const [sign, now] = [{ ArrowUp: 1, ArrowDown: -1 }[key], Number(input.value)]
      if (!sign || kind === "name" || Number.isNaN(now)) return true
      const whole = kind === "seed" || (kind === "dial" && this.data.dial.whole)
      const step = whole ? 1 : now ? 10 ** Math.floor(Math.log10(Math.abs(now) * (sign * now > 0 ? 0.5 : 0.499))) : 0.01
      input.value = tidy(Math.max(now + sign * step, SIGNED.includes(kind) ? -Infinity : 0), 12)
      commit()
      return false
    }
    return this.follow(input, (_, data) => {
      const value = read(data)
      const text = typeof value === "number" ? tidy(value, input.parentNode?.tagName === "TD" && data.names.length > 3 ? 2 : 4) : value
      if (!input.typing && (this.settled || input !== document.activeElement) && input.value !== text) {
        const whole = input === document.activeElement && input.selectionEnd - input.selectionStart === input.value.length
        input.value = text
        if (whole) input.select()
      }
    })
  }

  /** A slider that reports while it is dragged. `reach` proposes its upper end, which then stays while it is in use. */
  slider(kind, label, read, reach) {
    const input = make("input", { type: "range", "aria-label": label, class: SIGNED.includes(kind) ? "hx-signed" : "" })
    input.oninput = () => this.send(kind, input.value, {}, true)
    input.onchange = () => this.send(kind, input.value)
    input.onpointerdown = () => (input.held = true)
    input.onpointerup = input.onpointercancel = () => (input.held = false)
    return this.follow(input, (_, data) => {
      if (input.held || !this.settled) return
      const value = read(data)
      const own = input === document.activeElement && value < input.max && value > input.min
      if (kind === "dial") {
        Object.assign(input, { min: Math.min(data.dial.low, value), max: Math.max(data.dial.high, value), step: data.dial.whole ? 1 : 0.01 })
      } else if (!own) {
        const top = reach(data, Math.abs(value))
        const step = tidy(kind === "rho" ? 0.01 : top / 100)
        const min = SIGNED.includes(kind) ? tidy(value < -0.4 * top ? -top : -top / 2) : ["beta", "rho"].includes(kind) ? step : 0
        Object.assign(input, { max: tidy(top), step, min })
        input.style.setProperty("--zero", min / (min - top))
      }
      input.value = value
    })
  }

  problem(...kinds) {
    return this.follow(make("div", { class: "hx-notice hx-error", role: "alert" }), (node, { problem }) => {
      node.hidden = !kinds.includes(problem?.[0])
      node.textContent = node.hidden ? "" : problem[1]
    })
  }

  title(symbol, words, tip, ...more) {
    return make("div", { class: "hx-title" }, make("span", {}, make("b", {}, symbol), " ", make("abbr", { title: tip }, words)), ...more)
  }

  menu(label, options, read, change) {
    const select = make("select", { "aria-label": label, onchange: () => change(select.value) })
    select.append(...Object.entries(options).map(([value, text]) => make("option", { value }, text)))
    return this.follow(select, (_, data) => this.settled && (select.value = read(data)))
  }

  dot(stream) {
    return make("i", { class: "hx-dot", style: `background:${this.data.colours[stream]}` })
  }

  grid(rows) {
    const table = make("table", {}, ...rows.map((cells) => make("tr", {}, ...cells)))
    const { names } = this.data
    const longest = Math.max(...names.map((name) => name.length))
    const wide = names.length > (longest > 3 ? 2 : 3)
    return make("div", { class: `hx-grid ${wide ? "hx-wide" : ""}`, style: `--side:${2.9 + 0.5 * Math.min(longest, 8)}em` }, table)
  }

  matrix(kind, symbol) {
    const { names } = this.data
    const head = (word, stream) => make("th", { title: `${word} ${names[stream]}` }, make("small", {}, `${word} `), this.dot(stream), make("span", {}, this.data.labels[word][stream]))
    const cell = (target, source) => {
      const box = this.box(kind, `${symbol} from ${names[source]} to ${names[target]}`, (data) => data[kind][target][source], { target, source })
      return this.follow(make("td", {}, box), (node, data) => {
        node.classList.toggle("hx-picked", this.link.target === target && this.link.source === source)
        if (kind === "beta") return
        node.classList.toggle("hx-inhibits", data.branching[target][source] < 0)
        node.style.setProperty("--weight", `${Math.min(Math.abs(data.branching[target][source]), 1) * 38}%`)
      })
    }
    const streams = [...names.keys()]
    return this.grid([[make("th"), ...streams.map((j) => head("from", j))], ...streams.map((i) => [head("to", i), ...streams.map((j) => cell(i, j))])])
  }

  baselines() {
    const { names } = this.data
    const name = (target) => make("td", { class: "hx-name", style: `--stream:${this.data.colours[target]};--letters:${Math.min(names[target].length, 18)}` }, this.box("name", `Name of stream ${target + 1}`, () => names[target], { target }))
    const rate = (target) => make("td", {}, this.box("mu", `μ of ${names[target]}`, (data) => data.mu[target], { target }))
    const streams = [...names.keys()]
    return this.grid([[make("th", {}, make("small", {}, "name")), ...streams.map(name)], [make("th", {}, make("small", {}, "rate")), ...streams.map(rate)]])
  }

  dial() {
    const slider = this.slider("rho", "Scale α to this ρ", (data) => data.rho, (_, rho) => Math.min(Math.max(1.5, roundUp(rho || 1)), rho > 1.5 ? 1e6 : 1.5))
    this.follow(slider, (node, data) => {
      node.disabled = data.rho === 0
      node.title = data.rho ? "Scales every α by one factor" : "No scaling of α can move this ρ"
      node.style.setProperty("--edge", `${100 / node.max}%`)
    })
    const reading = this.follow(make("output"), (node, data) => (node.textContent = data.regime))
    return make("section", { class: "hx-dial" }, this.title("ρ", "spectral radius", this.data.tips.rho, reading), slider, this.problem("rho"))
  }

  linkPanel(symbol) {
    const { names, entry, dial } = this.data
    const end = (label, key) => this.menu(label, { ...names }, (data) => data.link[key], (value) => this.pick({ [key]: +value }))
    const row = (kind, sign, label, reach) => {
      const read = (data) => data.values[kind]
      const slider = this.slider(kind, `${label} slider`, read, (data, value) => roundUp(reach(data, value)))
      return make("label", { class: "hx-row" }, make("b", { title: label }, sign), slider, this.box(kind, label, read))
    }
    const curve = this.follow(make("path"), (node, { kernel, colours, link }) => {
      const [low, high] = Math.min(...kernel) < 0 ? [Math.min(...kernel), Math.max(...kernel, 0.1)] : [0, 1]
      const y = (height) => 2 + (28 * (high - height)) / (high - low)
      node.setAttribute("d", `M0,${y(0)} ${kernel.map((height, k) => `L${(120 * k) / (kernel.length - 1)},${y(height)}`).join(" ")} V${y(0)} Z`)
      node.style.color = colours[link.source]
    })
    const about = this.follow(make("span", { title: this.data.tips.kernel }), (node, data) => (node.textContent = data.about))
    return make(
      "section",
      { class: "hx-link" },
      make("div", { class: "hx-row", ...(names.length === 1 && { hidden: "" }) }, "Link from", end("Source of the link", "source"), "to", end("Target of the link", "target")),
      row("mu", "μ", "μ of the target", ({ mu }, value) => 2 * (value || Math.max(...mu) || 0.5)),
      row(entry, symbol, `${symbol} of the link`, ({ values }, value) => Math.max(1.2 * value, entry === "alpha" ? 1.2 * values.unit : 2)),
      row("beta", "β", "β of the link", (_, value) => 2.5 * (value || 1)),
      ...(dial ? [Object.assign(row("dial", dial.label.split(" ")[0].toLowerCase(), dial.label), { title: dial.help, className: "hx-row hx-worded" })] : []),
      this.problem("dial", ...(this.data.tables ? [] : ["mu", "alpha", "branching", "beta"])),
      make("div", { class: "hx-kernel" }, make("svg", { viewBox: "0 0 120 31", role: "img", "aria-label": "The link's kernel" }, curve), about),
    )
  }

  build(shape) {
    const { names, terms, entry, tips, tables, decay, simulates } = this.data
    const symbol = entry === "alpha" ? "α" : "G"
    const focused = this.root.contains(document.activeElement) && [...this.root.querySelectorAll("input, select")].indexOf(document.activeElement)
    Object.assign(this, { shape, refreshers: [], link: this.data.link })
    const entries = this.menu("Enter α or the branching ratio", { alpha: "enter α", branching: "enter G" }, () => entry, (value) => this.send("entry", value))
    const layers = Object.fromEntries(Array.from({ length: terms }, (_, k) => [k, `term ${k + 1}`]))
    const layer = terms > 1 ? [this.menu("Term of the kernel", layers, (data) => data.link.layer, (value) => this.pick({ layer: +value }))] : []
    const scope = names.length > 1 ? [this.menu("Which decays an edit sets", SCOPES, () => this.scope, (value) => (this.scope = value))] : []
    const field = (kind, label) => make("label", {}, make("abbr", { title: tips[kind] }, label), this.box(kind, label, (data) => data[kind]))
    const matrices = () => [
      make("section", {}, this.title("μ", "baseline", tips.mu), this.baselines(), this.problem("mu", "name")),
      make("section", {}, this.title(symbol, entry === "alpha" ? "jump" : "branching ratio", tips[entry], ...layer, entries), this.matrix(entry, symbol), this.problem("alpha", "branching")),
      make("section", {}, this.title("β", decay, tips.beta, ...scope), this.matrix("beta", "β"), this.problem("beta")),
    ]
    const key = () => [
      this.title("μ", "baseline", tips.mu),
      this.title(symbol, entry === "alpha" ? "jump" : "branching ratio", tips[entry], ...layer, entries),
      this.title("β", decay, tips.beta, ...scope),
    ]
    const run = make("section", { class: "hx-run" }, field("horizon", "Horizon"), field("seed", "Seed"), make("button", { type: "button", onclick: () => this.send("reseed", "") }, "New randomness"))
    this.root.replaceChildren(this.dial(), ...(tables ? matrices() : [make("section", {}, ...key())]), this.linkPanel(symbol), ...(simulates ? [run] : []), this.problem("horizon", "seed"))
    if (focused !== false) this.root.querySelectorAll("input, select")[focused]?.focus()
  }

  remove() {
    if (outbox.editor === this) outbox.queue.length = 0
    this.root.remove()
  }
}

export default widget(Editor)
