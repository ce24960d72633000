// A slider for the time, and a button that plays the plan.

const PLAY_SECONDS = 15;

/** `show` is called with each time, and `from` says where playing begins, given where the slider is. */
export function playerOf({ slider, button, show, from }) {
  let playing = 0;

  function showTime(time) {
    slider.value = time;
    show(time);
  }

  function pause() {
    cancelAnimationFrame(playing);
    playing = 0;
    button.textContent = "Play";
  }

  function play(start) {
    const [began, end] = [performance.now(), Number(slider.max)];
    const advance = () => {
      const time = start + (end * (performance.now() - began)) / (1000 * PLAY_SECONDS);
      showTime(Math.min(time, end));
      playing = requestAnimationFrame(advance);
      if (time >= end) pause();
    };
    button.textContent = "Pause";
    advance();
  }

  function goTo(time) {
    pause();
    showTime(time);
  }

  slider.oninput = () => goTo(slider.valueAsNumber);
  button.onclick = () => (playing ? pause() : play(from(slider.valueAsNumber)));
  return { goTo, pause };
}
