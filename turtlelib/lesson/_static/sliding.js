// A browser lays out and paints the whole lesson for each move of a slider, unless it is told to skip the
// cells that are off screen. Those cells then keep the height that they last had, so a link can miss its
// place if they change. So they are skipped only from a click or key in a panel to the next one elsewhere.
const lesson = this.closest('.jp-Notebook');
if (lesson && !lesson.turtleListening) {
  const listening = lesson.turtleListening = new AbortController();
  const follow = ({target}) => {
    if (!lesson.isConnected) listening.abort();
    lesson.classList.toggle('turtle-sliding', lesson.contains(target) && !!target.closest('.turtle-panel'));
  };
  for (const input of ['pointerdown', 'keydown'])
    window.addEventListener(input, follow, {capture: true, signal: listening.signal});
}
