// What a page can do when `stochbook serve` is behind it: rerun its chapter, and follow rebuilds.

import { absolute, replacePage } from "./page.js";

const told = document.getElementById("sb-server").dataset;
const root = new URL("..", import.meta.url);
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const button = (textContent, more) => element("button", { type: "button", className: "sb-button", textContent, ...more });
const here = () => location.pathname + location.search;

class Refusal extends Error {
  constructor({ error, fields }) {
    super(error);
    this.fields = fields ?? {};
  }
}

async function ask(address, options) {
  const answer = await fetch(address, options);
  if (answer.ok) return answer;
  const error = `The server answered with status ${answer.status}. Try again.`;
  throw new Refusal(await answer.json().catch(() => ({ error })));
}

class Reruns {
  constructor(form) {
    this.form = form;
    this.panel = form.element.parentElement;
    this.address = new URL(`run/${encodeURIComponent(form.chapter)}`, root);
    this.status = form.element.querySelector(".sb-status");
    this.bar = element("progress", { hidden: true, ariaLabel: "Progress of the rerun" });
    this.numbers = element("div", { className: "sb-new-numbers" });
    this.opener = button("Change the values", { className: "sb-button sb-opener", ariaExpanded: "false" });
    const close = button("Close", { className: "sb-button sb-close" });
    this.status.parentElement.prepend(button("Rerun", { type: "submit", className: "sb-button sb-primary" }));
    this.status.before(close);
    this.status.after(this.bar);
    form.element.after(this.numbers);
    document.querySelector(".sb-page").append(this.opener);
    this.panel.classList.add("sb-served");

    form.element.addEventListener("submit", () => this.attempt((signal) => this.submit(signal)));
    this.opener.addEventListener("click", () => this.dock(true));
    close.addEventListener("click", () => this.dock(false));
    this.panel.addEventListener("keydown", ({ key }) => key === "Escape" && this.docked && this.dock(false));
    new IntersectionObserver(([seen]) => (this.opener.hidden = seen.isIntersecting)).observe(this.panel);
    addEventListener("popstate", () => here() !== this.at && this.attempt((signal) => this.revisit(signal)));
  }

  open() {
    this.at = here();
    this.shown = told.rerun === "ready" || !told.rerun ? here() : null;
    this.say("Change a value and press Rerun. The whole page is then worked out again.");
    if (!told.rerun) return;
    this.form.fill(new URLSearchParams(location.search));
    if (told.rerun === "refused") this.refuse(new Refusal(JSON.parse(told.refusal)));
    else if (told.rerun === "offered") this.say("The link has set these values. Press Rerun to use them.", true);
    else this.attempt((signal) => this.follow(signal));
    this.markStale();
  }

  get query() {
    const pairs = this.form.changed.map(({ name, value }) => `${name}=${encodeURIComponent(value)}`);
    return pairs.length ? `?${pairs.join("&")}` : "";
  }

  get isRerun() {
    return location.pathname === this.address.pathname;
  }

  get hasUnsentValues() {
    const sent = new URLSearchParams(this.isRerun ? location.search : "");
    return this.form.fields.some((field) => field.value !== (sent.get(field.name) ?? field.default));
  }

  // One thing at a time: a new rerun, or Back, ends the wait for the one before.
  async attempt(work) {
    this.controller?.abort();
    const { signal } = (this.controller = new AbortController());
    try {
      await work(signal);
    } catch (error) {
      const unreachable = new Refusal({ error: "The server can't be reached. Your values are still in the form." });
      if (!signal.aborted) this.refuse(error instanceof Refusal ? error : unreachable);
    }
    if (!signal.aborted) this.bar.hidden = true;
  }

  async submit(signal) {
    for (const field of this.form.fields) field.error = "";
    for (const field of this.form.fields.filter(({ input }) => input.files?.length)) await this.upload(field, signal);
    this.say("Working out the numbers…");
    const query = this.query;
    await this.showNumbers(query, signal); // bad input leaves the address as it was
    if (here() !== this.address.pathname + query) history.pushState(null, "", this.address + query);
    // Beside the text, the form stays in view for the next change, since the text shows the result.
    if (!this.docked || innerWidth < 960) this.reveal(this.numbers);
    await this.showPage(signal);
  }

  async upload(field, signal) {
    const [body] = field.input.files;
    this.say(`Sending ${body.name}…`);
    try {
      // A browser reports a refusal only when it has sent everything, so the size is asked about first.
      await ask(new URL(`upload/room?size=${body.size}`, root), { signal });
      const answer = await ask(new URL(`upload?name=${encodeURIComponent(body.name)}`, root), { method: "POST", body, signal });
      field.value = (await answer.json()).value;
      this.form.edited(field);
    } catch (error) {
      throw error instanceof Refusal ? Object.assign(error, { fields: { [field.name]: error.message } }) : error;
    }
  }

  async revisit(signal) {
    this.at = here();
    this.form.fill(this.isRerun ? new URLSearchParams(location.search) : []);
    this.numbers.replaceChildren();
    await (this.isRerun ? this.follow(signal) : this.showPage(signal));
  }

  async follow(signal) {
    this.markStale();
    this.say("Working out the numbers…");
    await this.showNumbers(location.search, signal);
    await this.showPage(signal);
  }

  async showNumbers(query, signal) {
    this.numbers.innerHTML = (await this.poll(`${this.address}.numbers${query}`, "Working out the numbers", signal)).numbers;
  }

  async showPage(signal) {
    this.at = here();
    this.markStale();
    if (this.shown !== here()) {
      if (this.isRerun) await this.poll(`${this.address}.progress${location.search}`, "The numbers are ready. Drawing the page", signal);
      const html = await (await ask(here(), { signal })).text();
      await replacePage(html, this.panel, this.opener, signal);
      this.shown = here();
    }
    this.markStale();
    this.say(`The whole page now shows ${this.isRerun && location.search ? "your values" : "the defaults"}.`);
  }

  async poll(address, doing, signal) {
    this.say(`${doing}…`);
    this.bar.removeAttribute("value");
    for (this.bar.hidden = false; ; ) {
      const answer = await ask(address, { signal });
      const news = await answer.json();
      if (answer.status !== 202) return news;
      this.say(news.ahead ? `${doing}: waiting, with ${news.ahead} ahead of you…` : `${doing}…`);
      if (news.drawn) this.bar.value = news.drawn;
    }
  }

  markStale() {
    document.querySelector(".sb-page").classList.toggle("sb-stale", this.shown !== here());
  }

  say(message, urgent = false) {
    if (this.status.textContent !== message) this.status.textContent = message;
    this.status.classList.remove("sb-refused");
    if (urgent) this.reveal(this.status);
  }

  refuse({ message, fields }) {
    const faulty = this.form.fields.filter(({ name }) => Object.hasOwn(fields, name));
    for (const field of faulty) field.error = fields[field.name];
    this.say(faulty.length ? `Nothing was rerun. See ${faulty.map(({ name }) => name).join(" and ")}.` : message, !faulty.length);
    this.status.classList.add("sb-refused");
    faulty[0]?.input.focus({ preventScroll: true });
    faulty[0]?.box.scrollIntoView({ block: "center" }); // its message must be clear of the buttons
  }

  // Only for a reader who is at the form, or has just arrived: nobody is pulled away from the text.
  reveal(part) {
    const { top, bottom } = this.panel.getBoundingClientRect();
    if ((top < innerHeight && bottom > 0) || !scrollY) part.scrollIntoView({ block: "nearest" });
  }

  get docked() {
    return this.panel.classList.contains("sb-docked");
  }

  // The form leaves its place for the edge of the window, and a gap of its size keeps the text still.
  dock(open) {
    const end = () => document.querySelector(".sb-page").getBoundingClientRect().bottom;
    const before = end(), isAbove = (this.docked ? this.gap : this.panel).getBoundingClientRect().bottom < 0;
    this.gap?.remove();
    if (open) this.panel.after((this.gap = element("div", { className: "sb-gap", style: `height: ${this.panel.offsetHeight}px` })));
    this.panel.classList.toggle("sb-docked", open);
    if (isAbove) scrollBy({ top: end() - before, behavior: "instant" }); // a rerun changes the form's height
    this.opener.ariaExpanded = String(open);
    this.opener.hidden = open;
    (open ? this.form.fields[0]?.input : this.opener)?.focus({ preventScroll: true });
  }
}

// An author's page reloads when the book has been rebuilt, unless that would lose typed values.
function followRebuilds(reruns) {
  const note = element("div", { className: "sb-build", role: "status" });
  document.body.append(note);
  const look = async () => {
    const { version, state } = await (await ask(new URL("_serve/build", root))).json();
    const isNew = version !== told.version;
    if (isNew && !reruns?.hasUnsentValues) return location.reload();
    const notes = { building: "The book is being rebuilt…", failed: "The rebuild failed. The server's terminal says why." };
    note.textContent = notes[state] ?? (isNew ? "The book has been rebuilt. Reload the page to see it." : "");
  };
  setInterval(() => document.hidden || look().catch(() => {}), 2000);
}

addEventListener("DOMContentLoaded", () => {
  const form = told.reruns && document.querySelector(".sb-form")?.parameters;
  const reruns = form ? new Reruns(form) : null;
  if (reruns) absolute(document.documentElement);
  reruns?.open();
  if (told.version) followRebuilds(reruns);
});
