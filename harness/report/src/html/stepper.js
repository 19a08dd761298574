// Moves through a run with the keyboard, the buttons or the slider.

function startStepper(stepper) {
  const film = JSON.parse(stepper.querySelector("script").textContent);
  const states = film.moments.map((moment) => {
    const left = unpack(film, moment.left);
    return [left, moment.right ? unpack(film, moment.right) : left];
  });
  const layout = layOut(states);
  const slider = stepper.querySelector("input"), source = stepper.querySelector(".source");
  const last = film.moments.length - 1;
  slider.max = last;

  function show(wanted) {
    const at = Math.max(0, Math.min(last, wanted)), moment = film.moments[at];
    slider.value = at;
    const [left, right] = moment.rules;
    const rules = right && left !== right ? `[${left}] and [${right}]` : `[${left}]`;
    const output = moment.output === null ? "" : `, output: ${moment.output}`;
    const what = moment.step ? `${moment.move} ${rules}${output}` : "the initial state";
    stepper.querySelector("output").textContent = `step ${moment.step} of ${film.moments[last].step}: ${what}`;

    source.querySelector("[aria-current]")?.removeAttribute("aria-current");
    // A step such as a collection has no line, so the last statement stays marked.
    const line = source.children[film.moments.slice(0, at + 1).findLast((m) => m.line)?.line - 1];
    line?.setAttribute("aria-current", "true");
    if (line) source.scrollTop = line.offsetTop - source.clientHeight / 2;

    stepper.querySelectorAll(".heap").forEach((pane, side) => {
      const state = states[at][side], { total } = (side && moment.right) || moment.left;
      const isHidden = side === 1 && film.leftOnly;
      const cut = state.size < total ? `(the nearest ${state.size} of ${total} nodes)` : "";
      pane.querySelector("span").textContent = isHidden ? "(its state is not exposed)" : cut;
      pane.querySelector("svg")?.remove();
      const culprits = at === last ? film.culprits : [];
      if (!isHidden) pane.append(drawState(layout, state, states[at][1 - side], states[at - 1]?.[side], culprits));
    });
  }

  stepper.press = (key) => {
    const at = Number(slider.value);
    const wanted = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: last }[key];
    if (wanted !== undefined) show(wanted);
    return wanted !== undefined;
  };
  slider.addEventListener("input", () => show(Number(slider.value)));
  for (const button of stepper.querySelectorAll("button")) {
    button.addEventListener("click", () => stepper.press(button.dataset.key));
  }
  show(film.diverges ? last : 0);
}

const steppers = [...document.querySelectorAll(".stepper")].filter((stepper) => stepper.querySelector("script"));
steppers.forEach(startStepper);

// Keys go to the stepper that has the focus, or else to the first one in view.
document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const inView = (stepper) => {
    const { top, bottom } = stepper.getBoundingClientRect();
    return bottom > 60 && top < innerHeight;
  };
  const stepper = event.target.closest?.(".stepper") ?? steppers.find(inView);
  if (stepper?.press?.(event.key)) event.preventDefault();
});
