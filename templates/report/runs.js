const [controls, back, next, place, values] = ["controls", "back", "next", "place", "values"].map(id => document.getElementById(id));
let current = document.querySelector('.run[data-verdict="fails"] button') ?? document.querySelector(".run button");

// After the last step of a loop comes its first.
function neighbour(distance) {
  const run = current.parentElement, rows = [...run.querySelectorAll("button")];
  const again = distance > 0 ? rows.find(row => row.dataset.step === run.dataset.repeat) : undefined;
  return rows[rows.indexOf(current) + distance] ?? again;
}

function show(row) {
  current.removeAttribute("aria-current");
  current = row;
  row.setAttribute("aria-current", "step");
  for (const mark of ["active", "composite", "fired"]) {
    document.querySelectorAll(`.stochart .${mark}`).forEach(figure => figure.classList.remove(mark));
    for (const handle of row.dataset[mark].split(" ").filter(Boolean)) {
      document.querySelectorAll(`.stochart .${handle}`).forEach(figure => figure.classList.add(mark));
    }
  }
  place.textContent = `Step ${row.dataset.step} of ${row.parentElement.dataset.last}: ${row.closest("section").dataset.name}`;
  values.textContent = row.dataset.values;
  back.disabled = !neighbour(-1);
  next.disabled = !neighbour(1);
}

function move(distance) {
  show(neighbour(distance) ?? current);
  current.scrollIntoView({ block: "nearest" });
}

if (current) {
  controls.hidden = false;
  back.addEventListener("click", () => move(-1));
  next.addEventListener("click", () => move(1));
  document.querySelectorAll(".run button").forEach(row => row.addEventListener("click", () => show(row)));
  document.addEventListener("keydown", event => {
    const distance = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (distance && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      move(distance);
    }
  });
  show(current);
}
