// The form of a chapter's parameters. It writes the command that reruns the chapter.
// It asks no server for anything: `stochbook serve` adds a script of its own for that.

document.documentElement.classList.add("sb-scripted");

// A matrix that was typed with a row on each line, or pasted from a spreadsheet.
function bracketed(text) {
  const between = text.includes(",") && !text.includes("\t") ? /\s*,\s*/ : /\s+/;
  const entry = (typed) => (typed.includes(",") ? JSON.stringify(typed) : typed); // 0,9 stays one entry
  const rows = text.trim().split(/\s*\n\s*/).map((row) => row.split(between).map(entry).join(", "));
  return `[[${rows.join("], [")}]]`;
}

class ParameterField {
  constructor(box) {
    Object.assign(this, { box, name: box.dataset.name, default: box.dataset.default });
    this.input = box.querySelector("input, textarea");
    this.slider = box.querySelector("[type=range]");
    this.file = ""; // a picker can't be set by a script, so its value is kept here
  }

  get value() {
    const { type, checked, value } = this.input;
    if (type === "file") return this.file;
    if (type === "textarea" && /^[^[]*\d[^[]*$/.test(value)) return bracketed(value);
    return type === "checkbox" ? String(checked) : value.replace(/\s*\n\s*/g, " ").trim();
  }

  set value(text) {
    if (this.input.type === "file") [this.file, this.input.value] = [text, ""];
    else if (this.input.type === "checkbox") this.input.checked = /^(1|t|true|y|yes|on)$/i.test(text);
    else this.input.value = text;
  }

  set error(message) {
    this.box.querySelector(".sb-error").textContent = message;
    this.input.setAttribute("aria-invalid", Boolean(message));
  }

  // The box as a number, if it is written in one of the usual ways.
  get number() {
    const text = this.value.replaceAll("−", "-").replaceAll("_", "");
    const parts = text.replace(/%$/, "/100").split("/");
    const plain = parts.length < 3 && parts.every((part) => /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(part));
    return plain ? parts[0] / (parts[1] ?? 1) : NaN;
  }

  // The command's own message for a bad number. All other checks are left to the command.
  check() {
    const { low, high, whole } = this.input.dataset, { name, value, number } = this;
    if (low === undefined || (this.input.placeholder && /^(none|null|~|)$/i.test(value))) return;
    if (number >= low && number <= high && (whole === undefined || Number.isInteger(number))) return;
    this.error = `${name}=${value || "''"} is not allowed: ${name} must be ${this.box.dataset.allowed}.`;
  }

  show() {
    this.box.classList.toggle("sb-changed", this.value !== this.default);
    if (this.slider && !isNaN(this.number)) this.slider.value = this.number;
    const chosen = this.input.type === "file" && !this.input.files.length ? this.file : "";
    this.box.querySelector(".sb-file")?.replaceChildren(chosen && `Using ${chosen.split("/").pop()}`);
  }
}

class ParameterForm {
  constructor(element) {
    this.element = element;
    this.chapter = element.dataset.chapter;
    this.command = element.parentElement.querySelector(".sb-command code");
    this.fields = [...element.querySelectorAll(".sb-field")].map((box) => new ParameterField(box));
    this.fill(this.fields.map((field) => [field.name, field.box.dataset.value]));
    for (const field of this.fields) {
      field.box.addEventListener("input", ({ target }) => {
        if (target === field.slider) field.value = target.value;
        if (target.type === "file") field.file = target.files[0]?.name ?? "";
        this.edited(field);
      });
      field.input.addEventListener("change", () => field.check());
      field.box.querySelector(".sb-reset").addEventListener("click", () => {
        field.value = field.default;
        field.input.focus();
        this.edited(field);
      });
    }
    element.querySelector("[data-reset-all]").addEventListener("click", () => this.fill([]));
    element.addEventListener("submit", (event) => event.preventDefault());
  }

  get changed() {
    return this.fields.filter((field) => field.value !== field.default);
  }

  // Set the fields that `pairs` names, and reset the others.
  fill(pairs) {
    const values = new Map(pairs);
    for (const field of this.fields) field.value = values.get(field.name) ?? field.default;
    this.fields.forEach((field) => this.edited(field));
  }

  edited(field) {
    field.error = "";
    field.show();
    const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);
    const typed = ({ input, value }) => (input.type === "file" ? value.replace(/^[0-9a-f]{32}\//, "") : value);
    const flags = this.changed.flatMap((changed) => ["-p", `${changed.name}=${typed(changed)}`]);
    this.command.textContent = ["stochbook", "run", this.chapter, ...flags].map(quoted).join(" ");
  }
}

addEventListener("DOMContentLoaded", () => {
  const element = document.querySelector(".sb-form");
  if (element) element.parameters = new ParameterForm(element);
});

// A notebook fetches lib from its book. Only the browser knows for sure where that is.
addEventListener("click", async (event) => {
  const link = event.target.closest(".sb-rerun a[download]");
  const lib = document.querySelector('.sb-rerun a[href$="/stochbook-lib.zip"]');
  if (!link?.pathname.endsWith(".ipynb") || !lib?.protocol.startsWith("http")) return;
  event.preventDefault();
  const answer = await fetch(link.href).catch(() => null);
  if (!answer?.ok) return location.assign(link.href);
  const line = JSON.stringify(`\nSITE = "${new URL("..", lib.href)}"`).slice(1, -1);
  const text = (await answer.text()).replace(/\\nSITE = \\"[^"\\]*\\"/, () => line);
  const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  Object.assign(document.createElement("a"), { href, download: decodeURIComponent(link.pathname.split("/").pop()) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});
