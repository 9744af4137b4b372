// Comforts only: the site works without this file.
document.querySelector("[aria-invalid=true]")?.focus();

// On a phone these tables become cards, in which each cell needs its column's name.
for (const table of document.querySelectorAll("table.stack")) {
  const names = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  for (const row of table.tBodies[0].rows) {
    let column = 0;
    for (const cell of row.cells) {
      if (column > 0 && cell.colSpan === 1 && names[column] && cell.innerHTML.trim()) cell.dataset.label = names[column];
      column += cell.colSpan;
    }
  }
  table.classList.add("labelled");
}

// What scrolls sideways can be reached by keyboard, and site.css says that there is more.
const scrolling = new ResizeObserver((changes) => {
  for (const box of changes.map(({ target }) => target.closest(".scroll, .plot"))) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
    else box.removeAttribute("tabindex");
  }
});
for (const each of document.querySelectorAll(".scroll, .plot, .scroll > *, .plot > *")) scrolling.observe(each);

// A calculation's progress is updated in place, so that a screen reader keeps its position. Then the result loads.
async function followProgress() {
  try {
    const answer = await fetch(location.href);
    if (answer.status < 500) {
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      if (!page.getElementById("progress")) return location.reload();
      for (const id of ["stage", "progress"]) document.getElementById(id).replaceWith(page.getElementById(id));
    }
  } catch {
    // The site is out of reach for the moment.
  }
  setTimeout(followProgress, 2000);
}
if (document.getElementById("progress")) setTimeout(followProgress, 2000);

// The box in a table's heading ticks all its rows, or none.
for (const all of document.querySelectorAll("input[data-ticks]")) {
  const boxes = [...document.getElementsByName(all.dataset.ticks)];
  const follow = () => {
    all.checked = boxes.every((box) => box.checked);
    all.indeterminate = !all.checked && boxes.some((box) => box.checked);
  };
  all.addEventListener("change", () => boxes.forEach((box) => (box.checked = all.checked)));
  for (const box of boxes) box.addEventListener("change", follow);
  follow();
  all.hidden = false;
}

// A file that is too large is refused before it is sent.
for (const input of document.querySelectorAll("input[data-largest]")) {
  input.addEventListener("change", () => {
    const tooLarge = input.files[0]?.size > input.dataset.largest;
    input.setCustomValidity(tooLarge ? `The file is larger than the limit of ${input.dataset.largest / 2 ** 20} MB.` : "");
    if (tooLarge) input.reportValidity();
  });
}

// A second click does not send a form again.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.sending) return event.preventDefault();
  form.dataset.sending = "yes";
  setTimeout(() => delete form.dataset.sending, 8000);
});

addEventListener("pageshow", () => {
  for (const form of document.forms) delete form.dataset.sending;
});

addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});

// Too many or too large files are refused before they are sent, and not after.
for (const input of document.querySelectorAll("input[data-most-files]")) {
  input.form.addEventListener("change", () => {
    const files = [...input.form.querySelectorAll("input[type=file]")].flatMap((each) => [...each.files]);
    const bytes = files.reduce((sum, file) => sum + file.size + 300, 0);
    const fits = files.length <= Number(input.dataset.mostFiles) && bytes < Number(input.dataset.mostBytes);
    input.setCustomValidity(fits ? "" : input.dataset.limit);
  });
}

// A tunnel's live state renews itself. If it cannot, it says so, and does not pass for live.
async function followRunState() {
  const shown = document.getElementById("run-state");
  try {
    const answer = await fetch(shown.dataset.from, { signal: AbortSignal.timeout(10000) });
    const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById("run-state");
    if (fresh.innerHTML !== shown.innerHTML) shown.replaceChildren(...fresh.childNodes);
  } catch {
    shown.querySelector("[data-unreachable]").hidden = false;
  }
  setTimeout(followRunState, 5000);
}
if (document.getElementById("run-state")) setTimeout(followRunState, 5000);
