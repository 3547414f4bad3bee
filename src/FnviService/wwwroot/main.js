import { part } from './dom.js';
import { begin } from './draft.js';
import { setUpForm } from './form.js';
import { setUpSlider } from './slider.js';
import { builtIns, loadBuiltIns } from './systems.js';
import { report, showJob } from './view.js';

// A job is always shown from its title on.
history.scrollRestoration = 'manual';

try {
  await loadBuiltIns();
  await setUpForm();
  setUpSlider();
  begin(builtIns[0].example);
  addEventListener('hashchange', showJob);
  part('map-form').hidden = false;
  await showJob();
} catch (error) {
  report(error);
}
