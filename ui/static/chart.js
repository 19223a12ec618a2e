// The chart widget: see ui/chart.py.

import { make, widget } from "./dom.js"
import { CONFIG, fitted, themed } from "./figure.js"
import { Player } from "./player.js"

const library = new Promise((resolve) => {
  document.head.append(make("script", { src: new URL("plotly.min.js", import.meta.url), onload: () => resolve(window.Plotly) }))
})

class Chart {
  constructor(parent) {
    const tool = (label, title, onclick) => make("button", { type: "button", title, onclick }, label)
    this.zoom = {}
    this.plot = make("div", { role: "img" })
    this.reset = tool("Reset zoom", "Or double-click the chart", () => this.zoomTo({}))
    const formats = ["svg", "png"].map((format) => tool(format.toUpperCase(), "Save this chart", () => this.save(format)))
    const frame = make("div", { class: "hx-frame" }, this.plot, make("div", { class: "hx-tools" }, ...formats, this.reset))
    this.remarks = make("p", { class: "hx-text hx-remarks" })
    this.root = make("div", { class: "hx-chart", "data-drawn": 0 }, frame, this.remarks)
    parent.append(this.root)
    this.watcher = new ResizeObserver(() => this.root.clientWidth !== this.width && this.draw())
    this.watcher.observe(this.root)
  }

  update(component, text) {
    this.component = component
    const style = getComputedStyle(this.root)
    const [red] = style.color.match(/\d+/g).map(Number)
    const dark = red > 128
    if (text === this.text && dark === this.dark) return
    const data = JSON.parse(text)
    if (data.subject !== this.data?.subject) this.zoom = {}
    Object.assign(this, { text, dark, data, family: style.fontFamily, figure: themed(data.figure, dark ? data.dark : {}) })
    const { player, about } = this.figure.layout.meta
    if (player) (this.player ??= new Player(this.root, () => this.draw())).load(player)
    this.root.dataset.name = data.name
    this.root.classList.toggle("hx-pickable", data.pickable)
    this.plot.setAttribute("aria-label", about)
    this.draw()
  }

  async draw() {
    if (!this.figure || !(this.width = this.root.clientWidth)) return
    const scale = parseFloat(getComputedStyle(document.documentElement).fontSize) / 15
    const layout = fitted(this.figure, this.width, scale, this.family)
    for (const [axis, range] of Object.entries(this.zoom)) layout[axis] = { ...layout[axis], range, autorange: false }
    this.reset.hidden = !Object.keys(this.zoom).length
    this.remarks.textContent = layout.meta.remarks.join("\n")
    this.plot.style.height = `${layout.height}px`
    const Plotly = await library
    if (this.removed) return
    await Plotly.react(this.plot, this.player?.shown(this.figure.data) ?? this.figure.data, layout, CONFIG)
    if (this.root.dataset.drawn++ === 0) this.listen()
  }

  listen() {
    this.plot.on("plotly_doubleclick", () => this.zoomTo({}))
    this.plot.on("plotly_relayout", (change) => {
      const axes = Object.keys(change).filter((key) => /axis\d*\.range/.test(key)).map((key) => key.split(".")[0])
      if (axes.length) this.zoomTo({ ...this.zoom, ...Object.fromEntries(axes.map((axis) => [axis, [...this.plot.layout[axis].range]])) })
    })
    this.plot.on("plotly_click", ({ points: [point] }) => {
      if (this.data.pickable) this.component.setTriggerValue("pick", { x: point.x, y: point.y, custom: point.customdata, kind: point.data.type })
    })
  }

  zoomTo(zoom) {
    this.zoom = zoom
    this.draw()
    if (this.data.follow) this.component.setStateValue("view", zoom.xaxis ? { subject: this.data.subject, range: zoom.xaxis } : null)
  }

  async save(format) {
    const { width, height } = this.plot.layout
    const href = await (await library).toImage(this.plot, { format, width, height, scale: format === "png" ? 2 : 1 })
    make("a", { href, download: `${this.data.name}.${format}` }).click()
  }

  remove() {
    this.removed = true
    this.watcher.disconnect()
    this.player?.pause()
    window.Plotly?.purge(this.plot)
    this.root.remove()
  }
}

export default widget(Chart)
