// Moves through a run with the keyboard, the buttons or the slider.
/* global unpack, layOut, drawState */

/** Pictures are laid out to be shown at least this large. */
const LEAST_SCALE = 1.1;

/**
 * Returns what obeys a key, and says whether it meant anything.
 * @param {Element} stepper
 * @returns {(key: string | undefined) => boolean}
 */
function startStepper(stepper) {
  /** @param {string} selector */
  const part = (selector) => /** @type {HTMLElement} */ (stepper.querySelector(selector));
  /** @type {Film} */
  const film = JSON.parse(part("script").textContent ?? "");
  const states = film.moments.map((moment) => {
    const left = unpack(film, moment.left);
    return [left, moment.right ? unpack(film, moment.right) : left];
  });
  stepper.classList.toggle("left-only", film.leftOnly);
  const layout = layOut(states, Math.max(320, part(".heap").clientWidth / LEAST_SCALE));
  const slider = /** @type {HTMLInputElement} */ (part("input")), source = part(".source");
  const last = film.moments.length - 1;
  slider.max = String(last);

  /** @param {number} wanted */
  function show(wanted) {
    const at = Math.max(0, Math.min(last, wanted)), moment = film.moments[at];
    slider.value = String(at);
    const [left, right] = moment.rules;
    const rules = right && left !== right ? `[${left}] and [${right}]` : `[${left}]`;
    const output = moment.output === null ? "" : `, output: ${moment.output}`;
    const what = moment.step ? `${moment.move} ${rules}${output}` : "the initial state";
    part("output").textContent = `step ${moment.step} of ${film.moments[last].step}: ${what}`;

    source.querySelector("[aria-current]")?.removeAttribute("aria-current");
    // A step such as a collection has no line, so the last statement stays marked.
    const line = source.querySelectorAll("li")[(film.moments.slice(0, at + 1).findLast((m) => m.line)?.line ?? 0) - 1];
    line?.setAttribute("aria-current", "true");
    if (line) source.scrollTop = line.offsetTop - source.clientHeight / 2;

    stepper.querySelectorAll(".heap").forEach((pane, side) => {
      const state = states[at][side], { total } = (side && moment.right) || moment.left;
      const isHidden = side === 1 && film.leftOnly;
      const cut = state.size < total ? `(the nearest ${state.size} of ${total} nodes)` : "";
      pane.querySelectorAll("figcaption span")[0].textContent = isHidden ? "(its state is not exposed)" : cut;
      pane.querySelector("svg")?.remove();
      const context = { other: states[at][1 - side], earlier: states[at - 1]?.[side], culprits: at === last ? film.culprits : [] };
      if (!isHidden) pane.append(drawState(layout, state, context));
    });
  }

  /** @param {string | undefined} key */
  function press(key) {
    const at = Number(slider.value);
    const wanted = new Map([["ArrowLeft", at - 1], ["ArrowRight", at + 1], ["Home", 0], ["End", last]]).get(key ?? "");
    if (wanted !== undefined) show(wanted);
    return wanted !== undefined;
  }
  slider.addEventListener("input", () => show(Number(slider.value)));
  for (const button of stepper.querySelectorAll("button")) {
    button.addEventListener("click", () => press(button.dataset.key));
  }
  show(film.diverges ? last : 0);
  return press;
}

const filmed = [...document.querySelectorAll(".stepper")].filter((stepper) => stepper.querySelector("script"));
const steppers = new Map(filmed.map((stepper) => [stepper, startStepper(stepper)]));

// Keys go to the stepper that has the focus, or else to the first one in view.
document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const focused = event.target instanceof Element ? event.target.closest(".stepper") : null;
  const stepper = focused ?? filmed.find((stepper) => {
    const { top, bottom } = stepper.getBoundingClientRect();
    return bottom > 60 && top < innerHeight;
  });
  if (stepper && steppers.get(stepper)?.(event.key)) event.preventDefault();
});
